"""The settings of a fit to a history."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

from xlrates import checks
from xlrates.data import settings as reader
from xlrates.entry_points import refuse_unknown, with_keywords
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose

CHOICES = {
    "std_errors": ("classical", "robust"),
    "regression": ("levels", "sqrt"),
    "jumps": ("none", "threshold", "likelihood"),
    "jump_direction": ("up", "down", "both"),
    "averaging": ("expanding", "rolling", "exponential"),
    "kappa_r": ("free", "tied"),
    "theta_weighting": ("theta", "rate"),
}
OUTPUTS = ("parameters", "diagnostics", "residuals", "qq", "factors", "coefficients")
_SMALLEST = {"lags": 0, "window": 3, "burn_in": 0, "bootstrap": 0}
_ALWAYS = ("periods_per_year", "per_period")


@dataclass(frozen=True)
class FitSettings:
    """The keywords of `fit_short_rate`. One that the chosen fit would ignore is refused.

    Parameters
    ----------
    periods_per_year : float, optional
        The observations in a year, such as 252, 52 or 12. By default the dates give it.
    per_period : bool
        Fit the papers' discrete (Euler) equations, with parameters per observation, not per year.
    std_errors : str
        For mle and ols: "classical", or "robust" to fat tails.
    lags : int, optional
        For gmm: the lags of the Newey-West covariance. The default is 4 (n / 100)^(2/9).
    bias_correction : bool
        Subtract the small-sample bias from kappa (Kendall, 1954; Tang and Chen, 2009).
    elasticity : float, optional
        For ckls: holds the elasticity at this value, from 0 to 5.
    regression : str
        For cir by ols: "levels" regresses the rate, and "sqrt" twice its square root.
    jumps : str
        For vasicek and cir: "none", or find Poisson jumps by a "threshold" or by "likelihood".
    jump_threshold, jump_limit : float
        A jump is a move above the threshold and under any limit. Both are decimal shares of the
        rate before the move.
    jump_direction : str
        Which moves can be jumps: "up", "down" or "both".
    averaging : str, optional
        For Chen's models: theta and sigma are "expanding", "rolling" or "exponential" averages.
        The default is "expanding", or "rolling" if there is a `window`.
    window : int, optional
        The observations in a rolling or exponential average. The default is 60.
    burn_in : int, optional
        The first moves to leave out. The default is 20, or one less than the window.
    kappa_r : str
        Whether the rate's own speed in Chen's models is "free", or "tied" to kappa.
    constrain : bool
        Hold a factor that shows no mean reversion at values that can be simulated.
    iterate : bool
        For 3sls: repeat until the estimates settle.
    bootstrap : int
        The resampled histories behind Chen's standard errors, from 20 to 2000. With 0, the errors
        take theta and sigma as observed.
    theta_weighting : str
        Theta's equation is divided by the square root of "theta", or of the "rate".
    """

    periods_per_year: float | None = None
    per_period: bool = False
    std_errors: str = "classical"
    lags: int | None = None
    bias_correction: bool = False
    elasticity: float | None = None
    regression: str = "levels"
    jumps: str = "none"
    jump_threshold: float = 0.02
    jump_direction: str = "up"
    averaging: str | None = None
    window: int | None = None
    burn_in: int | None = None
    kappa_r: str = "free"
    constrain: bool = True
    iterate: bool = True
    bootstrap: int = 30
    theta_weighting: str = "theta"
    jump_limit: float | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, choose(name, value, choices))
        for name, smallest in _SMALLEST.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.whole(name, value, smallest))
        for name in ("periods_per_year", "elasticity", "jump_threshold", "jump_limit"):
            if (value := getattr(self, name)) is not None and checks.finite(name, value).ndim:
                raise InputError("{argument} must be one number.", argument=name)
        checks.positive("jump_threshold", self.jump_threshold)
        if self.jump_limit is not None:
            limit = checks.finite("jump_limit", self.jump_limit)
            above = Message("above `jump_threshold`, {share:g}%", share=100 * self.jump_threshold)
            checks.require("jump_limit", limit, limit > self.jump_threshold, above)
        count = checks.finite("bootstrap", self.bootstrap)
        is_usable = (count == 0) | ((count >= 20) & (count <= 2000))
        checks.require("bootstrap", count, is_usable, Message("from 20 to 2000, or 0"))

    def allow_only(self, names: Collection[str], model_name: str, method: str) -> None:
        """Refuses a setting that this fit would ignore."""
        for field in fields(self):
            is_set = getattr(self, field.name) != field.default
            if is_set and field.name not in (*_ALWAYS, *names):
                raise InputError(
                    "The option `{option}` does not apply to this fit ({model} by {method}). "
                    "Remove it. These apply: {names}.",
                    option=field.name,
                    model=model_name,
                    method=method,
                    names=", ".join((*_ALWAYS, *names)),
                )


def split_keywords(kind: Any, keywords: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Returns the dataclass `kind` made from its keywords, and the keywords for the reader."""
    names = [field.name for field in fields(kind)]
    refuse_unknown(keywords, [*names, *reader.Settings.__annotations__])
    reading = {key: value for key, value in keywords.items() if key not in names}
    return with_keywords(kind(), {key: keywords[key] for key in keywords if key in names}), reading
