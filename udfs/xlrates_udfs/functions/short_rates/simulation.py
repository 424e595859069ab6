"""Simulated short rates, and the normal draws behind them."""

from typing import Annotated, Any, TypeAlias

from xlrates import limits, montecarlo
from xlrates.arrays import Floats
from xlrates.tables import Rows, Table
from xlrates_udfs.cells.arguments import Integer, Number, NumberList, Numbers, Text
from xlrates_udfs.cells.models import ModelBlock, PricedModel
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
    switch_option,
)
from xlrates_udfs.cells.times import Years, YearsList
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.models import CIR, CIR_WITHOUT_NOISE, VASICEK

Paths: TypeAlias = Annotated[Integer, "The number of paths. Default 10,000."]
Seed: TypeAlias = Annotated[Integer | None, "A whole number. Change it to get other draws."]

SCHEME = choice_option(
    "scheme",
    "exact (default), or euler, which is the default for a model with the row `periods_per_year`.",
    ("exact", "euler"),
)
STEPS = number_option(
    "steps_per_year",
    "Time steps a year. By default the exact scheme chooses, and euler takes the model's "
    "`periods_per_year`, or else 365.",
)
NORMALS = choice_option(
    "normals",
    "The draws. Default moro. fast is quicker, in single precision.",
    ("moro", "box-muller", "sobol", "fast"),
)
REDUCTION = choice_option(
    "variance_reduction",
    "auto (default) mirrors each path and, for prices, adds a control variate.",
    ("auto", "none"),
)
ROWS = number_option(
    "steps_per_year",
    "Rows a year. Default: the model's `periods_per_year`, or else 52 (365 with euler).",
)
MIRRORING = choice_option(
    "variance_reduction",
    "none (default), or auto, with which each second path mirrors the one before it.",
    ("auto", "none"),
)
FACTOR = choice_option(
    "factor",
    "r (default), or another factor: theta or sigma in Chen's models, v in longstaff-schwartz, l "
    "in brennan-schwartz and schaefer-schwartz, y in g2, and x2 or x3 in hjm.",
    ("r", "theta", "sigma", "v", "l", "y", "x2", "x3"),
)
AGEING = switch_option(
    "ageing", "true also brings the bond nearer to maturity, so it earns interest. Default false."
)
VAR_PATHS = integer_option("paths", "For montecarlo. Default 100,000.", 1)
VAR_SEED = integer_option("seed", "For montecarlo. Change it to get other draws.")
_SIMULATED = "mpmath, within five standard errors"
ENGINE: tuple[Option[Any], ...] = (SCHEME, STEPS, NORMALS, REDUCTION)


@worksheet_function(
    SHORT_RATES,
    example=Example((CIR, 5), 0.7622493306681529, _SIMULATED, (1, 1), 1e-4),
    options=ENGINE,
    cached=True,
)
def MCShortRate(
    model: ModelBlock,
    maturities: Annotated[
        YearsList, "Years to maturity, or tenors such as 1825d or 5Y: one or several."
    ],
    paths: Paths = 10_000,
    seed: Seed = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Zero-coupon prices and yields in any model, by simulation.

    A table: maturity, price, std_error (of the price), yield, mean_rate (at maturity) and
    average_rate (until maturity).
    """
    settings = simulation_settings(paths, seed, options)
    return montecarlo.simulate_prices(model, maturities, settings).as_table().rows()


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (CIR_WITHOUT_NOISE, 1, 3, None, "steps_per_year=4"), 0.05259181779318282, "mpmath", (5, 3)
    ),
    options=(SCHEME, ROWS, NORMALS, MIRRORING, FACTOR),
)
def MCPaths(
    model: ModelBlock,
    horizon: Annotated[Years, "Years to simulate, or a tenor such as 1825d."],
    paths: Annotated[Integer, "The number of paths. Default 10."] = 10,
    seed: Seed = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Simulated paths of the short rate.

    A table: time, then a column for each path.
    """
    from xlrates.montecarlo.paths import path_times

    settings = simulation_settings(paths, seed, options, variance_reduction="none")
    limits.check_output("paths", len(path_times(model, horizon, settings)) + 1, paths + 1)
    result = montecarlo.simulate_paths(model, horizon, settings, **options.keywords(FACTOR))
    return result.as_table().rows()


@worksheet_function(
    SHORT_RATES,
    example=Example((VASICEK, 1, 0.95), 0.06685546461841553, _SIMULATED, (1, 1), 0.014),
    options=(*ENGINE, FACTOR),
    cached=True,
)
def MCQuantiles(
    model: ModelBlock,
    horizons: Annotated[
        YearsList, "Years from today, or tenors such as 28d or 5Y: one or several."
    ],
    probabilities: Annotated[NumberList | None, "Default 5%, 25%, 50%, 75% and 95%."] = None,
    paths: Paths = 10_000,
    seed: Seed = None,
    options: Options = NO_OPTIONS,
) -> Rows:
    """Quantiles of the simulated short rate, for a fan chart.

    A table: horizon, then a column for each probability.
    """
    from xlrates.montecarlo.paths import FAN

    levels = FAN if probabilities is None else probabilities.tolist()
    limits.check_output("horizons", len(horizons) + 1, len(levels) + 1)
    settings, factor = simulation_settings(paths, seed, options), options.get(FACTOR, "r")
    quantiles = montecarlo.simulate_quantiles(model, horizons, levels, settings, factor)
    return Table([("horizon", horizons), *zip(levels, quantiles.T, strict=True)]).rows()


@worksheet_function(
    SHORT_RATES,
    example=Example((VASICEK, 5, 0.25), 0.030424819860983735, "mpmath"),
    options=(AGEING, VAR_PATHS, VAR_SEED, *ENGINE),
    cached=True,
)
def ZeroBondVaR(
    model: PricedModel,
    maturity: Annotated[Years, "Years to maturity, or a tenor such as 28d or 5Y."],
    horizon: Annotated[Years, "The years over which the loss is measured, or a tenor such as 10d."],
    confidence: Annotated[Number, "0.99 (default), which can also be written 99."] = 0.99,
    method: Annotated[
        Text | None, "exact, linear or montecarlo. Default exact, where the model has it."
    ] = None,
    options: Options = NO_OPTIONS,
) -> float:
    """The value at risk of a zero-coupon bond, per unit of its value.

    The method linear is equation 66 of Cruz Aranda (2006).
    """
    settings = simulation_settings(options.get(VAR_PATHS, 100_000), options[VAR_SEED], options)
    ageing = options.get(AGEING, False)
    return montecarlo.zero_bond_var(model, maturity, horizon, confidence, method, ageing, settings)


@worksheet_function(
    SHORT_RATES, example=Example((0.975,), 1.959963984540054, "mpmath", tolerance=2e-9)
)
def MoroNormInv(u: Annotated[Numbers, "A probability, between 0 and 1."]) -> Floats:
    """The inverse of the standard normal distribution, by the method of Moro (1995).

    It is within about 3e-9 of the exact value.
    """
    return montecarlo.moro_inverse(u)


@worksheet_function(
    SHORT_RATES,
    example=Example((3, 2, 7), -1.357640678432232, "NumPy's SFC64 and mpmath", (0, 1), 1e-8),
)
def RandNormal(
    rows: Annotated[Integer, "The number of rows."],
    columns: Annotated[Integer, "The number of columns. Default 1."] = 1,
    seed: Seed = None,
    method: Annotated[Text, "moro (default), box-muller, sobol or fast."] = "moro",
) -> Rows:
    """Standard normal draws, which stay the same until the seed changes.

    With sobol, each row is one point, with a dimension for each column.
    """
    limits.check_output("rows", rows, columns)
    return montecarlo.standard_normals(rows, columns, method=method, **_seeded(seed)).tolist()


def simulation_settings(
    paths: int, seed: int | None, options: Options, **defaults: Any
) -> "montecarlo.Settings":
    return montecarlo.Settings(paths=paths, **_seeded(seed), **defaults | options.keywords(*ENGINE))


def _seeded(seed: int | None) -> dict[str, Any]:
    return {} if seed is None else {"seed": seed}
