"""The groups in which the function reference lists options."""

from typing import Any, NamedTuple, TypeAlias

from xlrates.messages import Message
from xlrates_udfs.cells.options import Option
from xlrates_udfs.registry import FUNCTIONS, Function

Listing: TypeAlias = list[Option[Any]]


class Group(NamedTuple):
    title: Message
    function: str  # one that has them all, since a key such as `window` has several meanings
    keys: str

    @property
    def options(self) -> Listing:
        by_key = {option.key: option for option in FUNCTIONS[self.function].options}
        return [by_key[key] for key in self.keys.split()]

    def taken_by(self, function: Function) -> Listing:
        """Those of the group's options that a function has, with the same meaning."""
        meanings = set(map(_meaning, function.options))
        return [option for option in self.options if _meaning(option) in meanings]


# Each of these is explained once, and the functions that take it refer to it.
SHARED = (
    Group(Message("Reading numbers and dates"), "PortfolioVaR", "units date_order decimal missing"),
    Group(Message("Choosing from a history"), "SeriesTests", "column from to sampling difference"),
    Group(Message("Reading curves"), "FitCurveHistory", "tenor_units columns issuer"),
    Group(
        Message("Reading bonds"),
        "PortfolioVaR",
        "headers bad_rows market coupon_units spread_units frequency_in price_per amounts_in "
        "faces_in values_in face_of value_basis currency fx fx_quote",
    ),
    Group(
        Message("Valuing a book"),
        "PortfolioVaR",
        "date rates curve_market interpolation base_curve mapping mark floaters worst_date weights "
        "strict",
    ),
    Group(Message("Several currencies"), "PortfolioVaR", "base_currency curve_currency"),
    Group(Message("Calls and puts in a model"), "PortfolioVaR", "model kappa sigma a b eta rho"),
    Group(Message("Risk factors"), "PortfolioVaR", "factors spread_moves"),
    Group(Message("VaR by any method"), "PortfolioVaR", "window scenarios_to components on"),
    Group(
        Message("Historical, filtered and Monte Carlo VaR"), "PortfolioVaR", "valuation quantile"
    ),
    Group(Message("Filtered VaR"), "PortfolioVaR", "decay"),
    Group(Message("Parametric and Monte Carlo scenarios"), "PortfolioVaR", "paths seed"),
    Group(Message("Monte Carlo VaR"), "PortfolioVaR", "conditional models independent"),
    Group(
        Message("Simulating a short rate"),
        "MCShortRate",
        "scheme steps_per_year normals variance_reduction",
    ),
    Group(Message("Any affine model"), "AffineFit", "factors rates sampling issuer"),
    Group(Message("Macro series"), "AffineFit", "component changes macro_lag"),
    Group(
        Message("Particular affine models"),
        "AffineFit",
        "prices_of_risk estimation transition macro_factors tau",
    ),
)
# These are explained under each function that takes them.
BY_METHOD = (
    Group(Message("Any model and estimator"), "FitShortRate", "periods_per_year per_period output"),
    Group(Message("Estimators mle and ols"), "FitShortRate", "std_errors regression"),
    Group(Message("Estimator gmm"), "FitShortRate", "lags"),
    Group(Message("Estimator 3sls"), "FitShortRate", "iterate"),
    Group(Message("Models vasicek, cir and ckls"), "FitShortRate", "bias_correction elasticity"),
    Group(Message("Jumps"), "FitShortRate", "jumps jump_threshold jump_limit jump_direction"),
    Group(
        Message("Model chen"),
        "FitShortRate",
        "factors averaging window burn_in kappa_r constrain theta_weighting bootstrap",
    ),
    Group(Message("The quotes"), "FitShortRateToOptions", "instrument volatility shift frequency"),
    Group(Message("Fixed parameters"), "FitShortRateToOptions", "kappa sigma a b eta rho"),
    Group(Message("Fixed parameters"), "FitShortRateToCurve", "r0 theta drift"),
    Group(Message("Sizes of the shocks"), "IRRBBReport", "calibration parallel short long shocks"),
    Group(
        Message("Lags and terms of the tests"), "SeriesTests", "lags arch_lags adf_lags adf_trend"
    ),
    Group(Message("The mean"), "FitARMAGARCH", "ar ma ar_lags ma_lags constant"),
    Group(Message("The errors"), "FitARMAGARCH", "garch distribution"),
    Group(Message("Forecasts from many origins"), "ForecastCompare", "origins window"),
    Group(Message("Forecasts of held-out months"), "ForecastCompare", "test_horizons"),
)
_OTHERS = Message("Other options")


def shared_options(function: Function) -> dict[Group, Listing]:
    """The options that a function takes from each shared group."""
    return {group: taken for group in SHARED if (taken := group.taken_by(function))}


def specific_options(function: Function) -> dict[str, Listing]:
    """All its other options, by heading. The heading is empty if they need none."""
    listings: dict[str, Listing] = {}
    for group in BY_METHOD:
        if taken := group.taken_by(function):
            listings.setdefault(group.title, []).extend(taken)
    grouped = (*listings.values(), *shared_options(function).values())
    keys = {option.key for listing in grouped for option in listing}
    if others := [option for option in function.options if option.key not in keys]:
        listings[_OTHERS if listings else ""] = others
    return listings


def _meaning(option: Option[Any]) -> tuple[str, str, tuple[str, ...]]:
    return option.key, option.help, option.choices
