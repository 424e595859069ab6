"""Drop-in replacements for the macros of Pérez Sicairos (2007), annex A.4."""

from typing import Annotated, TypeAlias

from xlrates import arrays, montecarlo
from xlrates_udfs.cells.arguments import DefinedName, Number, Numbers
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function

Draws: TypeAlias = Annotated[Number, "The number of draws to average."]
Level: TypeAlias = Annotated[Number, "The long-run level."]
Speed: TypeAlias = Annotated[Number, "The speed of reversion, per day."]
Volatility: TypeAlias = Annotated[Number, "The volatility, per day."]
Mean: TypeAlias = Annotated[Number, "The short-term mean on the day before."]
Sigma: TypeAlias = Annotated[Number, "The volatility factor on the day before."]


def _step(arguments: tuple[float, ...], expected: float, tolerance: float) -> Example:
    source = "the step's expected value, within five standard errors"
    return Example((*arguments, 100_000), expected, source, tolerance=tolerance)


@worksheet_function(
    SHORT_RATES, example=Example((0.975,), 1.959963984540054, "mpmath", tolerance=2e-9)
)
def Moro_NormSInv(u: Annotated[Numbers, "A probability, between 0 and 1."]) -> arrays.Floats:
    """Moro's inverse of the standard normal distribution, under the thesis's name."""
    return montecarlo.moro_inverse(u)


@worksheet_function(
    SHORT_RATES, example=_step((0.01658, 0.0088721, 0.009558, 0.000237), 0.0165063279, 3e-5)
)
def MCSigma(
    x: Sigma,
    mus: Annotated[Level, DefinedName("MUS")],
    mu: Annotated[Speed, DefinedName("MU")],
    n: Annotated[Volatility, DefinedName("n")],
    nsimu: Annotated[Draws, DefinedName("Nsimu")],
) -> float:
    """The thesis's macro: the mean of many draws of the volatility factor one day later.

    It reads the defined names MUS, MU, n and Nsimu. Averaging each day's draws removes the
    randomness: MCShortRate simulates whole paths.
    """
    return montecarlo.mc_sigma(x, mus, mu, n, nsimu)


@worksheet_function(
    SHORT_RATES, example=_step((0.07912, 0.05, 0.001744, 0.00011), 0.0790692147, 6.2e-6)
)
def MCShort(
    x: Mean,
    vsm: Annotated[Level, DefinedName("VSM")],
    v: Annotated[Speed, DefinedName("V")],
    vst: Annotated[Volatility, DefinedName("VST")],
    nsimul: Annotated[Draws, DefinedName("Nsimul")],
) -> float:
    """The thesis's macro: the mean of many draws of the short-term mean one day later.

    It reads the defined names VSM, V, VST and Nsimul. Averaging each day's draws removes the
    randomness: MCShortRate simulates whole paths.
    """
    return montecarlo.mc_short(x, vsm, v, vst, nsimul)


@worksheet_function(
    SHORT_RATES, example=_step((0.07912, 0.0702, 0.01658, 0.151545, 0.052276), 0.0715517814, 4e-4)
)
def MCTasa(
    x: Mean,
    y: Annotated[Number, "The short rate on the day before."],
    z: Sigma,
    k: Annotated[Speed, DefinedName("k")],
    gama: Annotated[Volatility, DefinedName("gama")],
    nsim: Annotated[Draws, DefinedName("Nsim")],
) -> float:
    """The thesis's macro: the mean of many draws of the short rate one day later.

    It reads the defined names k, gama and Nsim. Averaging each day's draws removes the
    randomness: MCShortRate simulates whole paths.
    """
    return montecarlo.mc_tasa(x, y, z, k, gama, nsim)
