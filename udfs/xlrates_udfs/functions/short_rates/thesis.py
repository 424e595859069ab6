"""Drop-in replacements for the macros of Pérez Sicairos (2007), annex A.4."""

import hashlib
import math
from typing import Annotated, TypeAlias

from xlrates import arrays, checks, montecarlo
from xlrates_udfs.cells.arguments import DefinedName, Number, Numbers
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function

Draws: TypeAlias = Annotated[Number, "The number of draws to average."]
Level: TypeAlias = Annotated[Number, "The long-run level."]
Speed: TypeAlias = Annotated[Number, "The speed of reversion, per day."]
Volatility: TypeAlias = Annotated[Number, "The volatility, per day."]
Mean: TypeAlias = Annotated[Number, "The short-term mean on the day before."]
Sigma: TypeAlias = Annotated[Number, "The volatility factor on the day before."]

_EXPECTED_STEP = "the step's expected value, within five standard errors"


@worksheet_function(
    SHORT_RATES, example=Example((0.975,), 1.959963984540054, "mpmath", tolerance=2e-9)
)
def Moro_NormSInv(u: Annotated[Numbers, "A probability, between 0 and 1."]) -> arrays.Floats:
    """Moro's inverse of the standard normal distribution, under the thesis's name."""
    return montecarlo.moro_inverse(u)


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (0.01658, 0.0088721, 0.009558, 0.000237, 100_000),
        0.0165063279,
        _EXPECTED_STEP,
        tolerance=3e-5,
    ),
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
    spread = _size("n", n) * _root("x", x)
    return x + mu * (mus - x) + spread * _mean_of_draws("Nsimu", nsimu, x)


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (0.07912, 0.05, 0.001744, 0.00011, 100_000), 0.0790692147, _EXPECTED_STEP, tolerance=6.2e-6
    ),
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
    spread = _size("VST", vst) * _root("x", x)
    return x + v * (vsm - x) + spread * _mean_of_draws("Nsimul", nsimul, x)


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (0.07912, 0.0702, 0.01658, 0.151545, 0.052276, 100_000),
        0.0715517814,
        _EXPECTED_STEP,
        tolerance=4e-4,
    ),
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
    spread = _size("gama", gama) * _root("z", z) * _root("y", y)
    return y + k * (x - y) + spread * _mean_of_draws("Nsim", nsim, x, y, z)


def _size(argument: str, value: float) -> float:
    return float(checks.non_negative(argument, value))


def _root(argument: str, value: float) -> float:
    return math.sqrt(_size(argument, value))


def _mean_of_draws(argument: str, draws: float, *state: float) -> float:
    """The mean of n standard normals is one normal over √n, so one draw stands for them all.

    The state seeds it: each row of a sheet gets its own draw, and a recalculation the same one.
    """
    count = checks.whole(argument, draws, 1)
    # Twelve digits, so that hosts that differ in a last bit agree.
    seed = " ".join([argument, *(f"{value:.12g}" for value in state)])
    bits = int.from_bytes(hashlib.blake2b(seed.encode(), digest_size=6).digest())
    return float(montecarlo.moro_inverse((bits + 0.5) / 2**48)) / math.sqrt(count)
