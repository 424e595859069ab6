"""The macros of Pérez Sicairos (2007), annex A.4: each averages many draws of one Euler step."""

import hashlib
import math

from xlrates import checks
from xlrates.entry_points import entry_point
from xlrates.montecarlo.moro import moro_inverse


@entry_point
def mc_sigma(x: float, mus: float, mu: float, n: float, nsimu: float) -> float:
    """The macro MCSigma of Pérez Sicairos (2007): the mean of draws of x + μ(σ̄ − x) + η√x·Z.

    Averaging removes nearly all the randomness: `simulate_paths` simulates whole paths.

    Parameters
    ----------
    x, mus
        The volatility factor on the day before, and its long-run level σ̄.
    mu, n
        Its speed of reversion μ and its volatility η, per day.
    nsimu
        The number of standard normal draws Z to average.

    Returns
    -------
    float
        The volatility factor one day later. The same arguments give the same draws.
    """
    spread = _size("n", n) * _root("x", x)
    return x + mu * (mus - x) + spread * _mean_of_draws("Nsimu", nsimu, x)


@entry_point
def mc_short(x: float, vsm: float, v: float, vst: float, nsimul: float) -> float:
    """The macro MCShort of Pérez Sicairos (2007): the mean of draws of x + ν(θ̄ − x) + ζ√x·Z.

    Parameters
    ----------
    x, vsm
        The short-term mean on the day before, and its long-run level θ̄, as decimals.
    v, vst
        Its speed of reversion ν and its volatility ζ, per day.
    nsimul
        The number of standard normal draws Z to average.

    Returns
    -------
    float
        The short-term mean one day later. The same arguments give the same draws.
    """
    spread = _size("VST", vst) * _root("x", x)
    return x + v * (vsm - x) + spread * _mean_of_draws("Nsimul", nsimul, x)


@entry_point
def mc_tasa(x: float, y: float, z: float, k: float, gama: float, nsim: float) -> float:
    """The macro MCTasa of Pérez Sicairos (2007): the mean of draws of y + κ(x − y) + γ√z√y·Z.

    Parameters
    ----------
    x, y, z
        The short-term mean, the short rate and the volatility factor on the day before.
    k, gama
        The rate's speed of reversion κ and the scale γ of its volatility, per day.
    nsim
        The number of standard normal draws Z to average.

    Returns
    -------
    float
        The short rate one day later, as a decimal. The same arguments give the same draws.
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
    return float(moro_inverse((bits + 0.5) / 2**48)) / math.sqrt(count)
