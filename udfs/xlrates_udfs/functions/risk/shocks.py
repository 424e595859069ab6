"""Sensitivities and stress losses of a book of bonds."""

from collections.abc import Iterable
from typing import Annotated, Any

from xlrates import risk
from xlrates.arrays import Floats
from xlrates.tables import Rows
from xlrates_udfs.cells import issuers, tables
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells.arguments import NumberList, Text
from xlrates_udfs.cells.options import NO_OPTIONS, Options, choice_option
from xlrates_udfs.cells.results import table
from xlrates_udfs.cells.risk import Bonds, CurvesOrBlock
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES

BASEL_OPTIONS = (
    shared.CALIBRATION,
    *shared.SHOCK_SIZES,
    choice_option(
        "shock_at",
        "Each payment takes the shock at its own term (default), or each yield that at its "
        "maturity.",
        ("payment", "maturity"),
    ),
    shared.SHOCKS,
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), 2.3805895505, "QuantLib", at=(2, 2), tolerance=1e-7),
    options=(*shared.VALUE_OPTIONS, shared.MAPPING, shared.FACTORS, *tables.BOOK_OPTIONS),
)
def KeyRateDurations(bonds: Bonds, curves: CurvesOrBlock, options: Options = NO_OPTIONS) -> Rows:
    """The book's duration and DV01 at each tenor, and its value mapped by modified duration.

    The columns add up to the book's duration, DV01 and value.
    """
    found = risk.key_rate_durations(shared.portfolio(bonds, curves, options))
    undefined = [shared.no_share_error()] * found.tenors.size
    return table(
        {
            "tenor": found.tenors,
            "issuer": found.issuers,
            "key_rate_duration": undefined if found.durations is None else found.durations,
            "dv01": found.dv01,
            "exposure": found.exposure,
        }
    )


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.01), 96780.6113441, "QuantLib", at=(1, 2)),
    options=(shared.CAPITAL, *shared.VALUE_OPTIONS, *tables.BOOK_OPTIONS, issuers.ISSUER),
)
def PortfolioShock(
    bonds: Bonds,
    curves: CurvesOrBlock,
    shifts: Annotated[NumberList, "Parallel shifts, as decimals: 0.01 is 100 basis points."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss under each parallel shift, by duration and convexity and by repricing."""
    portfolio = shared.portfolio(bonds, curves, options, by_issuer=True)
    losses = {
        name: risk.parallel_shocks(
            portfolio, None, shifts, shared.settings(options, valuation=valuation)
        )
        for name, valuation in (("delta_gamma", "delta-gamma"), ("full", "full"))
    }
    columns: dict[str, Iterable[Any]] = {"shift": shifts}
    columns |= {name: found.total for name, found in losses.items()}
    if capital := options[shared.CAPITAL]:
        columns |= {f"{n}_share_of_capital": _shares(x.total, capital) for n, x in losses.items()}
    for name, found in losses.items():
        columns |= _by_issuer(name, found)
    return table(columns)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, "MXN"), 30718.8729054, "QuantLib", at=(3, 1)),
    options=(*BASEL_OPTIONS, shared.CAPITAL, *shared.VALUE_OPTIONS, *tables.BOOK_OPTIONS),
)
def IRRBBShocks(
    bonds: Bonds,
    curves: CurvesOrBlock,
    currency_code: Annotated[
        Text, "One of Basel's 21, such as MXN. Any other takes its sizes from options."
    ],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss of economic value under Basel's six interest-rate shocks.

    In a book of several currencies each takes its own shocks, and their losses are netted.
    """
    from xlrates.risk.shocks import in_currency

    held, _ = shared.book(bonds, curves, options)
    base = in_currency(held, currency_code, shared.settings(options)).base_currency
    portfolio = shared.portfolio(bonds, curves, options, base_currency=base)
    sizes = options.keywords(*BASEL_OPTIONS)
    found = risk.irrbb_shocks(portfolio, None, currency_code, portfolio.settings, **sizes)
    columns: dict[str, Iterable[Any]] = {
        "scenario": risk.BASEL_SCENARIOS,
        "loss": found.total,
        "share_of_value": _shares(found.total, found.value),
    }
    if capital := options[shared.CAPITAL]:
        columns["share_of_capital"] = _shares(found.total, capital)
    return table(columns | _by_issuer("loss", found)) + [
        ["warning", text] for text in found.warnings
    ]


def _shares(losses: Floats, whole: float) -> list[Any]:
    return [shared.share_cell(loss, whole) for loss in losses.tolist()]


def _by_issuer(name: str, found: "risk.ShockLosses") -> dict[str, Floats]:
    if len(found.issuers) == 1:
        return {}
    return {f"{name} {issuer}": losses for issuer, losses in found.issuers.items()}
