"""Books of each kind of instrument, and the calls that hold their risk to a release's."""

import datetime as dt

from support.samples.holdings import book
from xlrates_udfs.samples.risk import CURVES, LAST_DATE

RATES = ("", "rates=yield", "rates=zero", "rates=par")
METHODS = ("historical", "parametric", "montecarlo", "filtered")
# Each function's arguments between `curves` and `options`, and its own options.
ON_CURVES = {
    "PortfolioRisk": ("PortfolioRisk", [0.95, 1.0], "paths=500; findings=false"),
    "delta-gamma": ("PortfolioVaR", [0.95, "historical", 2.0], "valuation=delta-gamma"),
    **{
        f"VaRContributions {method}": ("VaRContributions", [0.95, method, 1.0], "")
        for method in ("historical", "parametric")
    },
    "VaRContributions by tenor": ("VaRContributions", [0.95, "filtered", 1.0], "by=tenor"),
    "PortfolioLosses": ("PortfolioLosses", ["historical", 1.0], ""),
    "VaRBacktest": ("VaRBacktest", [0.9, "historical"], "window=100; output=series"),
    "PortfolioHistory": ("PortfolioHistory", [], "window=6"),
    "KeyRateDurations": ("KeyRateDurations", [], ""),
    "PortfolioShock": ("PortfolioShock", [[[-0.02], [0.02]]], ""),
    "IRRBBShocks": ("IRRBBShocks", ["USD"], ""),
    "IRRBBReport": ("IRRBBReport", ["USD"], ""),
}
ON_A_BLOCK = ("BondAnalytics", "BondCashFlows")
BLOCK = [["curve", "zero"], ["3M", 0.04], ["2Y", 0.043], ["10Y", 0.047]]


def _row(id, face, coupon, maturity, **terms):
    due = maturity and dt.date.fromisoformat(maturity)
    return {"id": id, "face": face, "coupon": coupon, "maturity": due, **terms}


_NOTE = _row("note", 2e6, 0.04, "2029-06-15")
BOOKS = {
    "bullets": book(
        _NOTE,
        _row("priced", -5e5, 0.05, "2033-11-15", price=97.5),
        _row("linker", 1e6, 0.015, "2031-01-15", type="linked", index_ratio=1.2, price=96.0),
        _row("bill", 3e6, None, "2025-06-26", type="bill", price=97.9),
        _row("new", 1e6, 0.045, "2030-03-31", issue_date=dt.date(2024, 12, 2)),
        _row("cash", 4e5, None, None, type="cash"),
    ),
    "amortizers": book(
        _NOTE,
        _row("annuity", 1e6, 0.06, "2034-06-30", amortization="annuity", frequency=12.0),
        _row("linear", -1e6, 0.045, "2032-12-31", amortization="linear", price=99.0),
        _row("strip", 2e6, 0.0, "2034-05-15"),
    ),
    "floaters": book(
        _NOTE,
        _row("wide", 5e6, 0.083, "2031-12-15", type="floating", spread=0.04),
        _row("cheap", 5e6, 0.053, "2029-12-15", type="floating", spread=0.01, price=90.0),
    ),
    "swaps": book(
        _NOTE,
        _row("payer", 3e6, 0.044, "2032-03-08", type="swap", side="pay", market="sofr",
             issue_date=dt.date(2024, 3, 8), reference_rate=0.05),
        _row("forward", 1e6, 0.041, "2028-06-30", type="swap", side="receive",
             issue_date=dt.date(2025, 6, 30)),
    ),
    "callables": book(
        _NOTE,
        _row("called", 1e6, 0.07, "2033-06-15", call_date=dt.date(2027, 6, 15), price=104.0),
        _row("near par", 1e6, 0.046, "2032-06-15", call_date=dt.date(2026, 6, 15)),
        _row("put", 1e6, 0.03, "2034-06-15", put_date=dt.date(2028, 6, 15), price=95.0),
    ),
    "currencies": book(
        _NOTE | {"currency": "USD", "fx_rate": 1.0},
        _row("pesos", 3e7, 0.09, "2031-05-29", currency="MXN", fx_rate=0.05),
    ),
    "bank": book(
        _row("loan", 1e7, 0.06, "2031-12-27", side="asset", amortization="annuity", prepayment=0.1),
        _row("term", 4e6, 0.03, "2025-12-27", side="liability", early_withdrawal=0.05),
        _row("sight", 5e6, 0.01, None, side="liability", type="retail deposit", core_share=0.6,
             core_maturity=3.0),
    ),
}  # fmt: skip


def curves_for(name):
    """The sample's two tenors, with a bill and a five-year rate that move on their own too."""
    _, *rows = CURVES.rows()
    wobbles = [(at * 7 % 5 * 1e-4, at * 5 % 7 * 1e-4) for at in range(len(rows))]
    lines = [
        [date, short - 0.002 + first, short, (short + long) / 2 + second, long]
        for (date, short, long), (first, second) in zip(rows, wobbles, strict=True)
    ]
    tenors = ["3M", "2Y", "5Y", "10Y"]
    if name != "currencies":
        return [["date", *tenors], *lines]
    header = ["date", *(f"{code} {tenor}" for code in ("USD", "MXN") for tenor in tenors)]
    return [header, *([*line, *(2 * rate + 0.01 for rate in line[:0:-1])] for line in lines)]


def calls_on(name, curves):
    """Each label, function and arguments, for the book and the curves of those names."""
    bonds, history = {"range": name}, {"range": curves}
    for rates in RATES:
        for label, (function, others, options) in ON_CURVES.items():
            given = "; ".join(filter(None, [options, rates]))
            yield f"{name}: {label} {rates}".strip(), function, [bonds, history, *others, given]
    model = "model=hull-white; kappa=0.03; sigma=0.01"
    for method in METHODS[:2] if name == "callables" else ():
        yield (
            f"{name}: {method} in a model",
            "PortfolioVaR",
            [bonds, history, 0.95, method, 1.0, model],
        )
    for function in ON_A_BLOCK:
        yield f"{name}: {function}", function, [bonds, LAST_DATE, BLOCK, "mark=price"]
    yield f"{name}: RepricingGap", "RepricingGap", [bonds, LAST_DATE]
    yield f"{name}: shock of a block", "PortfolioShock", [bonds, BLOCK, 0.02, f"date={LAST_DATE}"]
