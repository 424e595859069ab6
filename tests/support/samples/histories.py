"""Rate histories simulated from known parameters, by code that shares nothing with the library."""

import math

import numpy as np
from scipy import signal

from xlrates.data import RateHistory


def vasicek(seed, count, dt, kappa=2.0, theta=0.05, sigma=0.01, jumps=(0, 0, 0)):
    """Exact steps. `jumps` is the intensity, mean and sd."""
    rng = np.random.default_rng(seed)
    decay = math.exp(-kappa * dt)
    shocks = sigma * math.sqrt((1 - decay**2) / (2 * kappa)) * rng.standard_normal(count)
    intensity, mean, sd = jumps
    times = rng.uniform(0, count, rng.poisson(intensity * count * dt))
    sizes = rng.normal(mean, sd, len(times)) * decay ** (1 - times % 1)
    np.add.at(shocks, times.astype(int), sizes)
    return theta + signal.lfilter([1], [1, -decay], shocks)


def cir(seed, count, dt, kappa=2.0, theta=0.05, sigma=0.1):
    """Exact steps, from the noncentral chi-square law."""
    rng = np.random.default_rng(seed)
    decay = math.exp(-kappa * dt)
    scale = sigma**2 * (1 - decay) / (4 * kappa)
    rates = [theta]
    for _ in range(count - 1):
        draw = rng.noncentral_chisquare(4 * kappa * theta / sigma**2, rates[-1] * decay / scale)
        rates.append(scale * draw)
    return np.array(rates)


def euler(seed, count, dt, drift, volatility, start=0.05, substeps=4):
    step = dt / substeps
    shocks = np.random.default_rng(seed).standard_normal(count * substeps) * math.sqrt(step)
    rates = [start]
    for shock in shocks.tolist():
        rate = rates[-1]
        rates.append(rate + drift(rate) * step + volatility(rate) * shock)
    return np.array(rates[:-1:substeps])


def dated(rates, dates=None):
    """On consecutive weekdays, unless `dates` are given."""
    if dates is None:
        dates = np.busday_offset("2001-01-01", np.arange(len(rates)))
    return RateHistory(np.asarray(rates), np.asarray(dates, "datetime64[D]"))
