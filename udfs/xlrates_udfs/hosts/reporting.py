"""The report that a button asks for, from the cells of the workbook."""

from pathlib import Path
from typing import Annotated, TypeAlias

from xlrates import checks, risk
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.portfolio.settings import METHODS
from xlrates.report import audit_record, content, pages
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
    target = pages.checked_path(Path(path))
    given = [read_number("shifts", c) for c in shifts.flat() if c is not None] if shifts else SHIFTS
    portfolio = shared.portfolio(bonds, curves, options)
    chosen = {"confidence": confidence, "horizon": horizon, "method": method, "capital": capital}
    inputs = (
        audit_record.of_cells("bonds", bonds.rows, bonds_source),
        audit_record.of_cells("curves", curves.rows, curves_source),
    )
    request = content.Request(
        portfolio,
        _sentence(bonds_source),
        _sentence(curves_source),
        None if capital is None else float(checks.positive("capital", capital)),
        given,
        currency,
        backtest_method,
        backtest_window,
        record=audit_record.Record(
            inputs, audit_record.settings_of(portfolio, options.given | chosen)
        ),
    )
    methods = choose("method", method, METHODS), *METHODS
    measures = risk.risk_report(request.portfolio, None, confidence, horizon, methods=methods)
    try:
        pages.write(content.gather(request, measures), target, CALLER.get().language)
    except OSError as error:
        raise InputError("Cannot write {path}: {cause}", path=path, cause=error.strerror) from None
    return Message("Wrote {path}.", path=target)


def _sentence(text: str) -> str:
    return text if not text or text.endswith(".") else f"{text}."


WRITE_REPORT = for_buttons("write report", _write_report, shared.VAR_OPTIONS)
