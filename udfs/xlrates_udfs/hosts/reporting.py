"""The report that a button asks for, from the cells of the workbook."""

from typing import Annotated, TypeAlias

from xlrates import report
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.settings import METHODS
from xlrates.report.audit_record import of_cells, record_of
from xlrates.report.content import Run
from xlrates.report.labels import SHIFTS
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells.arguments import Integer, Number, Range, Text, read_number
from xlrates_udfs.cells.options import NO_OPTIONS, Options
from xlrates_udfs.context import CALLER
from xlrates_udfs.registry import for_buttons

_NO_HELP = "needs no help"
_Text: TypeAlias = Annotated[Text, _NO_HELP]


def _write_report(
    path: _Text,
    bonds: shared.Bonds,
    curves: shared.Curves,
    bonds_source: _Text = "",
    curves_source: _Text = "",
    confidence: shared.Confidence = 0.99,
    method: shared.Method = "historical",
    horizon: shared.Horizon = 1,
    capital: Annotated[Number | None, _NO_HELP] = None,
    shifts: Annotated[Range | None, _NO_HELP] = None,
    currency: _Text | None = None,
    backtest_method: _Text | None = None,
    backtest_window: Annotated[Integer | None, _NO_HELP] = None,
    options: Options = NO_OPTIONS,
) -> str:
    given = [read_number("shifts", c) for c in shifts.flat() if c is not None] if shifts else SHIFTS
    portfolio = shared.portfolio(bonds, curves, options)
    chosen = {"confidence": confidence, "horizon": horizon, "method": method, "capital": capital}
    inputs = [of_cells("bonds", bonds.rows, bonds_source)]
    inputs += [of_cells("curves", curves.rows, curves_source)]
    try:
        report.write_pdf(
            path,
            portfolio,
            confidence=confidence,
            horizon=horizon,
            methods=(choose("method", method, METHODS), *METHODS),
            capital=capital,
            shifts=given,
            currency_code=currency,
            backtest_method=backtest_method,
            backtest_window=backtest_window,
            language=CALLER.get().language,
            run=Run(record_of(inputs, portfolio, options.given | chosen)),
        )
    except OSError as error:
        raise InputError("Cannot write {path}: {cause}", path=path, cause=error.strerror) from None
    return Message("Wrote {path}.", path=path)


WRITE_REPORT = for_buttons("write report", _write_report, shared.VAR_OPTIONS)
