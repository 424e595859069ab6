"""Value at risk and expected shortfall of a book of bonds."""

import re
from functools import partial
from typing import Annotated, Any

import numpy as np

from xlrates import checks, limits, risk
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import joined
from xlrates.portfolio.settings import METHODS
from xlrates.tables import Lines, Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Integer, Range
from xlrates_udfs.cells.curves import is_block
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    integer_option,
    switch_option,
    text_option,
)
from xlrates_udfs.cells.results import table
from xlrates_udfs.cells.risk import Bonds, Confidence, Curves, Horizon, Method, share_cell
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BOOK, CURVES

SOME_METHODS = text_option("methods", "The methods to report, parted by spaces. Default: all four.")
FINDINGS = switch_option(
    "findings", "With false, the warnings leave out what PortfolioCheck says of the bonds."
)
BY = choice_option(
    "by",
    "A row for each bond (default), tenor, factor or kind of risk.",
    ("bond", "tenor", "factor", "risk_type"),
)
BINS = integer_option("bins", "Gives a histogram of this many rows: loss, count.", 1)
WEIGHTS = choice_option(
    "output",
    "With weights, adds each scenario's weight, and its weights in the VaR and in the ES.",
    ("losses", "weights"),
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.99), 11326.4021805, "QuantLib"),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioVaR(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> float:
    """Value at risk of a book of bonds, in currency. A loss is positive.

    Of the four methods, filtered does best in backtests. PortfolioRisk shows the warnings.
    """
    book = shared.portfolio(bonds, curves, options)
    return risk.value_at_risk(book, None, confidence, method, horizon, shared.settings(options)).var


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.975), 11625.1183509, "QuantLib"),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioES(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> float:
    """Expected shortfall of a book of bonds: the mean loss in the scenarios beyond the VaR."""
    book = shared.portfolio(bonds, curves, options)
    return risk.value_at_risk(book, None, confidence, method, horizon, shared.settings(options)).es


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BOOK, CURVES, 0.99, 1, "methods=historical parametric"),
        2522372.57553,
        "QuantLib",
        at=(2, 2),
    ),
    options=(shared.CAPITAL, SOME_METHODS, FINDINGS, *shared.VAR_OPTIONS),
    cached=True,
)
def PortfolioRisk(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """A table of every method's VaR and ES: by issuer, summed and diversified, with warnings."""
    methods = re.findall(r"[^\s,|]+", options.get(SOME_METHODS, " ".join(METHODS)))
    book = shared.portfolio(bonds, curves, options)
    report = risk.risk_report(book, None, confidence, horizon, shared.settings(options), methods)
    about = {"date": report.date, "units": report.units, "coupon_units": report.coupon_units}
    rows: list[dict[str, Any]] = []
    first: list[dict[str, Any]] = []
    findings = [each.text for each in report.findings] if options.get(FINDINGS, True) else []
    first_said = [gap.text for gap in report.coverage.gaps if gap.is_stated and findings]
    findings = [text for text in findings if text not in first_said]
    warning: str
    for method, result in report.methods.items():
        if isinstance(result, XLRatesError):
            # The table keeps its shape, so that formulas which read it find the error.
            lines = [_failed(line, result) for line in first]
            warning = result.message
        else:
            lines = _lines(result, options[shared.CAPITAL])
            warning = joined([*first_said, *result.warnings, *findings])
            first = first or lines
        rows += [
            {"method": method, **line, **about, "warning": Lines(warning, at, len(lines))}
            for at, line in enumerate(lines)
        ]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), "note", "a book with no fault", at=(1, 0)),
    options=shared.VAR_OPTIONS,
    cached=True,
)
def PortfolioCheck(
    bonds: Bonds,
    curves: Annotated[Range | None, "The curves, whose last date values the bonds."] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Lists every bad row and doubt in a book, and compares it with its publisher's own figures.

    An error is what the risk functions refuse. The other findings are warnings and notes.
    """
    history = partial(shared.market, curves, options) if curves else None
    found = risk.check_portfolio(
        partial(tables.bonds, bonds, options, bool(curves and is_block(curves))),
        history,
        shared.settings(options),
    )
    limits.check_output("bonds", len(found), 3)
    return [["severity", "subject", "finding"], *map(list, found)]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.99), 7186.89374416, "QuantLib", at=(3, 2)),
    options=(BY, *shared.VAR_OPTIONS),
    cached=True,
)
def VaRContributions(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Splits the VaR and the ES by bond or by factor. The parts add up; a hedge's is negative."""
    book, by = shared.portfolio(bonds, curves, options), options.get(BY, "bond")
    settings = shared.settings(options)
    parts = risk.var_contributions(book, None, confidence, method, horizon, settings, by=by)
    total = float(parts.var.sum())
    return table(
        {
            "id" if by == "bond" else by: parts.names,
            "issuer": parts.issuers,
            "var": parts.var,
            "es": parts.es,
            "share": [share_cell(part * np.sign(total), total) for part in parts.var.tolist()],
        }
    )


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES), -2001.86203007, "QuantLib", at=(1, 1)),
    options=(BINS, WEIGHTS, shared.CONFIDENCE, shared.BY_GROUP, *shared.VAR_OPTIONS),
    cached=True,
)
def PortfolioLosses(
    bonds: Bonds,
    curves: Curves,
    method: Method = "historical",
    horizon: Horizon = 1,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The book's loss in each scenario, or a histogram of those losses.

    With by=id there is a column for each position. With output=weights, the VaR is the sum of loss
    times var_weight.
    """
    bins, by, has_weights = options[BINS], options[shared.BY_GROUP], options[WEIGHTS] == "weights"
    limits.check_output("bins", bins or 0, 2)
    if bins and (by or has_weights):
        raise InputError("A histogram has no groups and no weights. Remove bins, or by and output.")
    if options[shared.CONFIDENCE] is not None and not has_weights:
        raise InputError("confidence only sets the weights. Add output=weights, or remove it.")
    book, settings = shared.portfolio(bonds, curves, options), shared.settings(options)
    losses = risk.scenario_losses(book, None, method, horizon, settings, by=by)
    if bins is None:
        columns: dict[str, Any] = {
            "scenario": _names(losses.dates, losses.total.size),
            "loss": losses.total,
        }
        if has_weights:
            level = options.get(shared.CONFIDENCE, 0.99)
            columns |= _weights(losses.total, level, settings.method(method), settings)
        rows = table(columns)
        for name, own in losses.groups.items():
            for row, cell in zip(rows, [name, *(own + 0.0).tolist()], strict=True):
                row.append(cell)
        return rows
    low, high = losses.total.min(), losses.total.max()
    width = (high - low) / bins
    position = np.minimum((losses.total - low) / (width or 1), bins - 1).astype(np.intp)
    centres = low + width * (np.arange(bins) + 0.5)
    return table({"loss": centres, "count": np.bincount(position, minlength=bins)})


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((CURVES,), 0.0479, "the last curve plus the first change", at=(1, 2)),
    options=(shared.HORIZON, *shared.HISTORY_OPTIONS, *tables.CURVE_OPTIONS),
    cached=True,
)
def CurveScenarios(
    curves: Curves,
    method: Method = "historical",
    paths: Annotated[Integer | None, "For parametric and montecarlo. Default 10,000."] = None,
    seed: Annotated[Integer | None, "The seed of the random scenarios. Default 1."] = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """The scenario curves behind a VaR, in decimals: a row per scenario and a column per tenor."""
    history = tables.curves(curves, options)
    settings = shared.settings(options, paths=paths, seed=seed)
    limits.check_output("paths", paths or 0, history.tenors.size + 1)
    found = risk.curve_scenarios(history, method, options.get(shared.HORIZON, 1), settings)
    limits.check_output("curves", len(found.rates), len(found.labels) + 1)
    lines = zip(_names(found.dates, len(found.rates)), found.rates.tolist(), strict=True)
    return [["scenario", *found.labels], *([name, *rates] for name, rates in lines)]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BOOK, CURVES, 0.9, "historical", "window=52"), 2.0, "QuantLib", at=(1, 1)),
    options=(shared.BACKTEST_OUTPUT, shared.HORIZON, *shared.VAR_OPTIONS),
    cached=True,
)
def VaRBacktest(
    bonds: Bonds,
    curves: Curves,
    confidence: Confidence = 0.99,
    method: Method = "historical",
    options: Options = NO_OPTIONS,
) -> Rows:
    """Tests each past date's VaR against the next row's loss: Kupiec, Christoffersen and zone.

    It is hypothetical: today's book, with today's remaining lives, is held on every date. No VaR
    uses later data. The zone is that of the worst 250 rows.
    """
    from xlrates.risk.backtests.rolling import HYPOTHETICAL

    book = shared.portfolio(bonds, curves, options)
    settings, horizon = shared.settings(options), options.get(shared.HORIZON, 1)
    test = risk.backtest(book, None, confidence, method, settings, horizon=horizon)
    # The released workbooks warn if the block that they hold gains a row, and they give no horizon.
    return shared.backtest_rows(test, options, HYPOTHETICAL if options[shared.HORIZON] else "")


def _weights(
    losses: np.ndarray, confidence: float, method: str, settings: "risk.Settings"
) -> dict[str, Any]:
    from xlrates.risk import tails

    if method == "parametric":
        raise InputError(
            "The VaR of parametric comes from no scenarios, so it has no weights. Use another "
            "method, or remove output."
        )
    level, rule = checks.confidence_level("confidence", confidence), settings.tail_rule(method)
    tails.require_changes(losses.size, level, method)
    masses = tails.age_weights(losses.size) if rule == "filtered" else np.ones(losses.size)
    tail, weights = tails.find_tail(losses, level, rule), np.zeros((2, losses.size))
    weights[:, tail.scenarios] = tail.weights
    return {"weight": masses / masses.sum(), "var_weight": weights[0], "es_weight": weights[1]}


def _lines(result: "risk.BookRisk", capital: float | None) -> list[dict[str, Any]]:
    named = [(name, part) for name, part in result.issuers.items() if name]
    return [
        {"issuer": name}
        | {k: shared.no_share_error() if v is None else v for k, v in part.figures(capital).items()}
        | {"scenarios": result.scenarios}
        for name, part in [*named, ("sum", result.summed), ("diversified", result)]
    ]


def _failed(line: dict[str, Any], error: XLRatesError) -> dict[str, Any]:
    return dict.fromkeys(line, error) | {"issuer": line["issuer"], "value": line["value"]}


def _names(dates: np.ndarray | None, count: int) -> list[Any]:
    """A historical scenario goes by the date on which its change ended."""
    return list(range(1, count + 1) if dates is None else dates.tolist())
