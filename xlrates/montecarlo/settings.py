"""How to simulate, checked once."""

from dataclasses import dataclass

from xlrates import checks, limits
from xlrates.montecarlo.generator import DEFAULT_SEED
from xlrates.montecarlo.normals import METHODS
from xlrates.names import choose
from xlrates.shortrate.arguments import one_number

SCHEMES = ("exact", "euler")
REDUCTIONS = ("auto", "none")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to simulate. Each field is also a keyword of the functions that take these settings.

    Attributes
    ----------
    paths
        The number of paths.
    seed
        A whole number. The same seed gives the same draws on any number of cores.
    scheme
        "exact" or "euler". The default is euler for a model with `periods_per_year`, and otherwise
        exact. Where a model has no exact step, exact takes short ones with the right mean and
        variance.
    steps_per_year
        By default the exact scheme chooses, and euler takes `periods_per_year` or else 365.
    normals
        The draws: "moro", "box-muller", "sobol", or "fast", which is in single precision.
    variance_reduction
        "auto" uses antithetic paths and, for prices, ∫r as a control variate. Or "none".
    """

    paths: int = 10_000
    seed: int = DEFAULT_SEED
    scheme: str | None = None
    steps_per_year: float | None = None
    normals: str = "moro"
    variance_reduction: str = "auto"

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "paths": checks.whole("paths", self.paths, 1),
            "seed": checks.whole("seed", self.seed),
            "normals": choose("normals", self.normals, METHODS),
            "variance_reduction": choose("variance_reduction", self.variance_reduction, REDUCTIONS),
        }
        limits.PATHS.check("paths", self.paths)
        if self.scheme is not None:
            checked["scheme"] = choose("scheme", self.scheme, SCHEMES)
        if self.steps_per_year is not None:
            steps = checks.positive("steps_per_year", self.steps_per_year)
            checked["steps_per_year"] = one_number("steps_per_year", steps)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
