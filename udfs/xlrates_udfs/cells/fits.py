"""The options of FitShortRate and ShortRateIntervals."""

from xlrates.estimation.settings import CHOICES, OUTPUTS
from xlrates_udfs.cells.options import (
    Option,
    choice_option,
    integer_option,
    number_option,
    switch_option,
)


def _choice(key: str, help: str) -> Option[str]:
    return choice_option(key, help, CHOICES[key])


SETTINGS = (
    number_option(
        "periods_per_year",
        "Observations in a year: 252, 52, 12. Without it, from the dates. The thesis counts 365 "
        "daily rates as a year.",
    ),
    switch_option(
        "per_period",
        "Fits the papers' discrete equations, with parameters per observation. Default: per year.",
    ),
    _choice("std_errors", "For mle and ols: classical (default), or robust to fat tails."),
    integer_option("lags", "For gmm: the Newey-West lags. Default: from the sample's size."),
    switch_option("bias_correction", "Takes the small-sample bias off kappa. Default: false."),
    number_option("elasticity", "For ckls: holds the elasticity fixed. Default: estimated."),
    _choice("regression", "For cir by ols: on the rate (default), or on twice its square root."),
    _choice("jumps", "For vasicek and cir: how to find Poisson jumps. Default: none."),
    number_option(
        "jump_threshold", "The share of the rate that a move must pass to be a jump. Default: 2%."
    ),
    number_option(
        "jump_limit", "A move of this share of the rate or more is no jump. Default: no limit."
    ),
    _choice("jump_direction", "Which moves past the threshold are jumps. Default: up."),
    _choice("averaging", "For chen: how theta and sigma derive from the rate. Default: expanding."),
    integer_option("window", "For chen: the observations in a moving average. Default: 60."),
    integer_option(
        "burn_in", "For chen: the first moves to leave out. Default: 20, or one less than `window`."
    ),
    _choice("kappa_r", "For chen: estimated (default), or tied to kappa."),
    switch_option(
        "constrain",
        "For chen: holds a factor with no mean reversion so that it can be simulated. Default: "
        "true.",
    ),
    _choice(
        "theta_weighting",
        "For chen: theta's equation is divided by the root of theta (default), or of the rate, as "
        "in the thesis's annex.",
    ),
    switch_option("iterate", "For 3sls: repeats until the estimates settle. Default: true."),
    integer_option(
        "bootstrap",
        "For chen: the resampled histories behind the standard errors. Default 30; 0 takes theta "
        "and sigma as observed.",
    ),
)
_OF_INTERVALS = (
    "periods_per_year", "elasticity", "averaging", "window", "burn_in", "kappa_r", "bootstrap",
    "theta_weighting",
)  # fmt: skip
INTERVAL_SETTINGS = tuple(option for option in SETTINGS if option.key in _OF_INTERVALS)

OUTPUT = choice_option(
    "output",
    "The model block (default), each equation's statistics, its residuals, their Q-Q points, "
    "chen's theta and sigma, or the regressions' coefficients per observation.",
    OUTPUTS,
)
