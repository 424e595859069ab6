"""FitShortRate's options, and its results as cells."""

from collections.abc import Callable

from xlrates import estimation
from xlrates.errors import InputError
from xlrates.estimation.settings import CHOICES
from xlrates.messages import Message
from xlrates.tables import Rows, block, estimate_row
from xlrates_udfs.cells.options import (
    Option,
    choice_option,
    integer_option,
    number_option,
    switch_option,
)
from xlrates_udfs.cells.results import table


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
        "burn_in", "For chen: the first moves to leave out. Default: 20, or one less than window."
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


def _parameters(fit: "estimation.ShortRateFit") -> Rows:
    # Not from `fit.model`: an unconstrained estimate is shown even if it makes no valid model.
    estimates = [estimate_row(n, v, fit.std_errors.get(n)) for n, v in fit.parameters.items()]
    for row in estimates:
        if len(row) == 5:
            row[4] = fit.p_value(row[0])
    j_test = fit.j_test
    diagnostics = {
        "method": fit.method,
        "observations": len(fit.history.rates),
        "moves_fitted": fit.moves_fitted,
        "observations_per_year": fit.observations_per_year,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": fit.bic,
        "j_statistic": j_test and j_test.statistic,
        "j_p_value": j_test and j_test.p_value,
        "jumps_found": fit.jumps_found,
        "converged": fit.converged,
        "units": fit.history.units,
    }
    return [["model", fit.model_name], *estimates, *block(diagnostics, fit.warnings)]


def _diagnostics(fit: "estimation.ShortRateFit") -> Rows:
    statistics = {name: equation.statistics() for name, equation in fit.equations.items()}
    for name, equation in fit.equations.items():
        for other, second in fit.equations.items():
            products = equation.residuals * second.residuals
            statistics[name][f"mean_product_{other}"] = float(products.mean())
    return table({"statistic": statistics["r"], **{n: s.values() for n, s in statistics.items()}})


def _coefficients(fit: "estimation.ShortRateFit") -> Rows:
    if not fit.coefficients:
        raise InputError(
            '"output=coefficients" is for a linear drift with mean reversion, which {model} lacks. '
            "Remove it.",
            model=fit.model_name,
        )
    rows = [estimate_row(name, *each) for name, each in fit.coefficients.items()]
    note = Message(
        "As in the thesis's tables, each p_value tests its coefficient against zero, with z taken "
        "as normal. None is a test of mean reversion: for that, read kappa's p in the model block."
    )
    for row in rows:
        if row[0] == "kappa" and len(row) == 5:
            note = Message(
                "kappa's p_value tests mean reversion, as in the model block. The thesis's tables "
                "take z as normal, which would give {p:.3g} and overstates the evidence. The other "
                "rows keep that test, of each coefficient against zero.",
                p=row[4],
            )
            row[4] = fit.p_value("kappa")
    return [
        ["coefficient", "estimate", "std_error", "z", "p_value"],
        *rows,
        *block({}, (*fit.warnings, note)),
    ]


def _quantile_points(fit: "estimation.ShortRateFit") -> Rows:
    points = {name: equation.quantile_points() for name, equation in fit.equations.items()}
    return table({"normal": points["r"][0], **{name: p[1] for name, p in points.items()}})


def _residuals(fit: "estimation.ShortRateFit") -> Rows:
    label, values = _time_column(fit)
    residuals = {name: equation.residuals for name, equation in fit.equations.items()}
    return table({label: [values[i] for i in fit.equations["r"].positions], **residuals})


def _factors(fit: "estimation.ShortRateFit") -> Rows:
    if not fit.factors:
        raise InputError(
            '"output=factors" is for chen and chen-affine: {model} has the rate alone.',
            model=fit.model_name,
        )
    label, values = _time_column(fit)
    return table({label: values, "r": fit.history.rates, **fit.factors})


def _time_column(fit: "estimation.ShortRateFit") -> tuple[str, list[object]]:
    if fit.history.dates is None:
        return "observation", list(range(1, len(fit.history.rates) + 1))
    return "date", fit.history.dates.tolist()


OUTPUTS: dict[str, Callable[["estimation.ShortRateFit"], Rows]] = {
    "parameters": _parameters,
    "diagnostics": _diagnostics,
    "residuals": _residuals,
    "qq": _quantile_points,
    "factors": _factors,
    "coefficients": _coefficients,
}
OUTPUT = choice_option(
    "output",
    "The model block (default), each equation's statistics, its residuals, their Q-Q points, "
    "chen's theta and sigma, or the regressions' coefficients per observation.",
    tuple(OUTPUTS),
)
