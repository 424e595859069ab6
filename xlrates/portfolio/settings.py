"""The settings that the risk functions share."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from xlrates import checks, curves, limits, shortrate
from xlrates.conventions.dates import to_day
from xlrates.errors import InputError
from xlrates.market.settings import MARKET_CHOICES, MarketSettings
from xlrates.messages import Message
from xlrates.names import choose, fold

METHODS = ("historical", "parametric", "montecarlo", "filtered")
OPTION_MODELS = ("hull-white", "ho-lee", "g2")
MODEL_PARAMETERS = ("kappa", "sigma", "a", "b", "eta", "rho")
USUAL_KAPPA = 0.03  # the mean reversion that vendors commonly fix for callable bonds
WORST_WINDOW = "worst"
CHOICES = MARKET_CHOICES | {
    "valuation": ("full", "delta-gamma"),
    "mapping": ("maturity", "duration"),
    "weights": ("dirty", "clean"),
    "on": ("levels", "changes"),
    "mark": ("price", "curve"),
    "bad_rows": ("refuse", "skip", "proxy"),
    "quantile": ("interpolated", "rank"),
    "floaters": ("annuity", "reset"),
    "worst_date": ("moving", "fixed"),
}
# The settings that only make or measure the scenarios, and so do not change the book's value.
_OF_SCENARIOS = (
    "window", "valuation", "components", "on", "decay", "paths", "seed", "conditional", "models",
    "independent", "scenarios_to", "quantile",
)  # fmt: skip


def is_worst_window(given: object) -> bool:
    return isinstance(given, str) and fold(given) in (WORST_WINDOW, "peor")


@dataclass(frozen=True, kw_only=True)
class Settings(MarketSettings):
    """How a book is valued and how its scenarios are made.

    The fields are the worksheet functions' options, under the same names. Every function of
    `xlrates.risk` also takes them as keywords. docs/risk.md and docs/factors.md say more.

    Parameters
    ----------
    date
        The valuation date. None is the last date of the curves. One `Curve` needs a date.
    rates
        What the curves quote: "yield", "par", "zero" (continuous) or "simple" (zero rates at simple
        interest, ACT/360). If it is left out or "auto", bonds are priced at yields, unless the book
        holds something that one yield cannot price; the curves are then bootstrapped as "par".
    interpolation
        Of zero rates, such as "linear" or "log-linear". None is log-linear for swap curves, and
        linear for the others.
    curve_currency
        The currency of curves whose names do not show it, such as "Gov:USD". "any" lets one curve
        move the rows of every currency.
    curve_market
        What one curve quotes, where it differs from `rates`: "IRS:tiie28" or "EUR:zero".
    base_currency
        The ISO code of the results' currency. None is the one that the holdings show.
    factors
        The kinds of risk to count, such as "rates spread". None is rates, spread and fx.
    spread_moves
        "absolute" adds a spread's past change. "relative" multiplies each bond's own spread by the
        past ratio.
    window
        How many of the latest changes make the scenarios. None is all, or 500 in a backtest.
    valuation
        "full" reprices the book in each scenario. "delta-gamma" uses duration and convexity.
    mapping
        A bond's yield moves with the curve at its "maturity", or at its modified "duration".
    weights
        Whether value, duration and convexity refer to the "dirty" or to the "clean" price.
    components
        Keeps only this many principal components of each curve. None keeps all the movement.
    on
        Whether those components are taken from the rates' "levels" or from their "changes".
    decay
        For the method "filtered": the weight, from 0.5 to 1, of the previous row's variance.
    paths, seed
        The number of random scenarios, and their seed. None is 10,000, or 2,000 in a backtest.
    conditional
        For "montecarlo": start from today's volatility. False simulates the long-run distribution.
    mark
        With "price", a bond that has a price is worth it. With "curve", its price is ignored.
    bad_rows
        What becomes of a row that cannot be valued: "refuse" the book, "skip" the row, or value it
        by a "proxy".
    base_curve
        The curve for priced bonds whose issuer has none. None is the only nominal curve.
    strict
        Whether to refuse data that could make a figure materially wrong.
    models
        For "montecarlo": the components' models, such as "MH 1: ma2 garch, MH 2: ar1". None chooses
        them by AIC.
    independent
        For "montecarlo": draw each component's shocks on their own, with no copula.
    scenarios_to
        The last date of the window of changes, or "worst" for the window with the highest VaR. None
        is the valuation date.
    quantile
        The VaR is "interpolated" between two losses, or with "rank" it is one of them.
    floaters
        With "annuity", a floater's margin has interest-rate risk. With "reset", it has none.
    worst_date
        With "moving", a callable bond's worst date is chosen again in each scenario. With "fixed",
        it keeps today's.
    model
        "hull-white", "ho-lee" or "g2" values calls and puts. None runs them to their worst date.
    kappa, sigma, a, b, eta, rho
        That model's parameters, as decimals per year; `rho` is a correlation. For "hull-white" and
        "ho-lee", a missing `sigma` is estimated from the history.
    """

    _choices = CHOICES | {"model": OPTION_MODELS}

    window: int | None = None
    valuation: str = "full"
    mapping: str = "maturity"
    weights: str = "dirty"
    components: int | None = None
    on: str = "levels"
    decay: float = 0.94
    paths: int | None = None
    seed: int = 1
    conditional: bool = True
    mark: str = "price"
    bad_rows: str = "refuse"
    base_curve: str | None = None
    strict: bool = True
    models: str | None = None
    independent: bool = False
    scenarios_to: dt.date | np.datetime64 | str | None = None
    quantile: str = "interpolated"
    floaters: str = "annuity"
    worst_date: str = "moving"
    model: str | None = None
    kappa: float | None = None
    sigma: float | None = None
    a: float | None = None
    b: float | None = None
    eta: float | None = None
    rho: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if is_worst_window(self.scenarios_to):
            object.__setattr__(self, "scenarios_to", WORST_WINDOW)
        elif self.scenarios_to is not None:
            day = to_day("scenarios_to", self.scenarios_to)
            object.__setattr__(self, "scenarios_to", day.item())
        for name, least in (("window", 1), ("components", 1), ("paths", 1), ("seed", 0)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checks.whole(name, getattr(self, name), least))
        limits.SCENARIOS.check("paths", self.paths or 0)
        decay = checks.finite("decay", self.decay)
        checks.require("decay", decay, (decay >= 0.5) & (decay <= 1), Message("from 0.5 to 1"))
        self.option_model()
        if self.model and self.worst_date == "fixed":
            raise InputError(
                "A model chooses when a bond ends. Remove the option `model` or `worst_date`."
            )
        if self.mapping == "duration" and self.rates != "yield":
            raise InputError(
                "mapping=duration moves each bond's yield, so it needs rates=yield. Remove one of "
                "the two options."
            )

    @property
    def model_parameters(self) -> dict[str, float]:
        return {n: getattr(self, n) for n in MODEL_PARAMETERS if getattr(self, n) is not None}

    @property
    def estimates_volatility(self) -> bool:
        return self.model in ("hull-white", "ho-lee") and self.sigma is None

    def values_alike(self, other: "Settings") -> bool:
        """Whether a book that was opened with `other` would be opened the same with these."""
        return self.of_opening == other.of_opening

    @property
    def of_opening(self) -> tuple[object, ...]:
        """The settings on which reading and valuing a book depend, for use as a cache's key."""
        values = [value for name, value in vars(self).items() if name not in _OF_SCENARIOS]
        return *values, self.chooses_rates, self.window if self.estimates_volatility else None

    def option_model(self) -> "shortrate.ShortRateModel | None":
        """The model for calls and puts, on a flat curve that each scenario replaces by its own.

        Where the volatility is to be estimated from the history, 1% stands in for it here.
        """
        given = self.model_parameters
        if self.model is None and given:
            raise InputError(
                "The option `{name}` is a parameter of the model for callable bonds. Add "
                "model=hull-white or model=g2, or remove it.",
                name=next(iter(given)),
            )
        if self.model is None:
            return None
        if self.estimates_volatility:
            usual = {"kappa": USUAL_KAPPA} if self.model == "hull-white" else {}
            given = usual | given | {"sigma": 0.01}
        flat = curves.ZeroCurve(np.ones(1), np.zeros(1), rates="zero")
        return shortrate.build_model(self.model, given, flat)

    def method(self, name: str) -> str:
        """Returns the method of that name. Refuses settings that it would ignore."""
        method = choose("method", name, METHODS)
        self.require_used([method])
        return method

    def require_used(self, methods: Collection[str]) -> None:
        """Refuses a setting that all of those methods would ignore."""
        if "montecarlo" not in methods and (self.models or self.independent):
            raise InputError(
                "The option `{option}` is for the method montecarlo, and {method} would ignore it. "
                "Remove it, or use montecarlo.",
                option="models" if self.models else "independent",
                method=next(iter(methods)),
            )
        if self.quantile == "rank" and set(methods) == {"parametric"}:
            raise InputError(
                "quantile=rank picks one of the scenarios, and the method parametric has none. "
                "Remove it, or use another method."
            )

    def tail_rule(self, method: str) -> str:
        """The rule by which `tails.find_tail` takes the VaR from that method's losses."""
        return "rank" if self.quantile == "rank" else method


DEFAULTS = Settings()
