"""The thesis's job, plain Euler paths, and a price to a given standard error."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

import numpy as np

import xlrates_udfs as xl
from benchmarks.measure import Row, alone, best_time, expect
from support.acceptance import EVERY_DAY, THESIS_MODEL, check_full_job
from xlrates import montecarlo
from xlrates.arrays import Floats

PARAMETERS = {"vasicek": (0.05, 0.3, 0.06, 0.01), "cir": (0.05, 0.3, 0.06, 0.08)}
YEARS, STEPS, TARGET = 5.0, 1825, 1e-5
PEER_PATHS = 4_000


def run() -> Iterator[Row]:
    montecarlo.warm_up()
    yield from _thesis_rows()
    for name in PARAMETERS:
        yield from _euler_rows(name)
    for name in PARAMETERS:
        yield from _precise_rows(name)
    yield alone("MCQuantiles, vasicek, 400,000 paths by 360 horizons", quantiles_job, 400_000)
    yield alone("ten times the paths", quantiles_job, 4_000_000)


def quantiles_job(paths: int) -> float:
    model, months = _block("vasicek"), [[month / 12] for month in range(1, 361)]
    seconds, table = best_time(lambda: xl.MCQuantiles(model, months, 0.5, paths), 2)
    median = xl.ShortRateMoments(model, 30)[0][1]
    expect(abs(table[-1][-1] - median) < 3e-4, "the median, which is a normal rate's mean")
    return seconds


def thesis_job(paths: int) -> float:
    seconds, table = best_time(lambda: xl.MCShortRate(THESIS_MODEL, EVERY_DAY, paths), 3)
    check_full_job(table)
    return seconds


def euler_job(name: str, paths: int, normals: str = "fast") -> float:
    options = f"scheme=euler; variance_reduction=none; normals={normals}"
    seconds, table = best_time(lambda: xl.MCShortRate(_block(name), YEARS, paths, None, options))
    _check(name, table)
    return seconds


def precise_job(name: str, target: float) -> float:
    """With the fewest paths, by doubling, that reach the standard error."""
    paths = 1024
    while xl.MCShortRate(_block(name), YEARS, paths, None, "normals=sobol")[1][2] > target:
        paths *= 2
    seconds, table = best_time(
        lambda: xl.MCShortRate(_block(name), YEARS, paths, None, "normals=sobol")
    )
    _check(name, table)
    return seconds


def _thesis_rows() -> Iterator[Row]:
    peer, (prices, errors, _, _) = best_time(lambda: _plain_numpy(100_000), 1)
    ours = xl.MCShortRate(THESIS_MODEL, YEARS, 100_000)[1][1]
    expect(abs(ours - prices[-1]) < 4 * errors[-1], "the thesis's five-year price")
    goals = {"least_ratio": 10, "most_megabytes": 300}
    job = "the thesis's job: chen, 100,000 paths by 1,825 days"
    yield alone(job, thesis_job, 100_000, peer="a NumPy loop", peer_seconds=peer, **goals)
    yield alone("ten times the paths", thesis_job, 1_000_000)


def _plain_numpy(paths: int) -> Floats:
    """The same table: each day's price, standard error, mean rate and average rate."""
    p, random, rows = dict(THESIS_MODEL), np.random.default_rng(1), []
    r, theta, sigma = (np.full(paths, p[name]) for name in ("r0", "theta0", "sigma0"))
    total = np.zeros(paths)
    for day in range(1, STEPS + 1):
        w, v, u = random.standard_normal((3, paths))
        total += r
        r += p["kappa"] * theta - p["kappa_r"] * r + p["gamma"] * np.sqrt(sigma * r) * w
        theta += p["nu"] * (p["theta_bar"] - theta) + p["zeta"] * np.sqrt(theta) * v
        sigma += p["mu"] * (p["sigma_bar"] - sigma) + p["eta"] * np.sqrt(sigma) * u
        discounts = np.exp(total / -365)
        rows.append((discounts.mean(), discounts.std() / paths**0.5, r.mean(), total.mean() / day))
    return np.transpose(rows)


def _euler_rows(name: str) -> Iterator[Row]:
    peers = {"FinancePy": _financepy(name, STEPS)}
    if name == "vasicek":  # its Python package has no path generator for CIR
        peers["QuantLib"] = _quantlib_paths()
    peer = min(peers, key=peers.__getitem__)
    steps = "; ".join(
        f"{who} {seconds / STEPS * 1e9:.0f} ns a step" for who, seconds in peers.items()
    )
    details = {"peer": f"{peer}, extrapolated", "peer_seconds": 100_000 * peers[peer]}
    job = f"{name}, 100,000 plain Euler paths by 1,825 days, `normals=fast`"
    yield alone(job, euler_job, name, 100_000, least_ratio=15, note=steps, **details)
    yield alone("ten times the paths", euler_job, name, 1_000_000)
    yield alone("the first with the default normals", euler_job, name, 100_000, "moro", **details)


def _precise_rows(name: str) -> Iterator[Row]:
    plain = xl.MCShortRate(_block(name), YEARS, 100_000, None, "variance_reduction=none")
    paths = 100_000 * (plain[1][2] / TARGET) ** 2
    details = {"peer": "FinancePy, extrapolated", "peer_seconds": paths * _financepy(name, 260)}
    note = f"the peer needs {paths / 1e6:.0f} million paths, here of weekly steps"
    job = f"a five-year {name} price to a standard error of 1e-5"
    yield alone(job, precise_job, name, TARGET, least_ratio=1000, note=note, **details)
    yield alone("a tenth of that error", precise_job, name, TARGET / 10)


def _financepy(name: str, steps: int) -> float:
    """Seconds a path."""
    with contextlib.redirect_stdout(io.StringIO()):  # its banner
        from financepy.models import cir_montecarlo, vasicek_mc

    module, euler = (vasicek_mc, ()) if name == "vasicek" else (cir_montecarlo, (1,))
    arguments = (*PARAMETERS[name], YEARS, YEARS / steps, PEER_PATHS, 1, *euler)
    seconds, price = best_time(lambda: module.zero_price_mc(*arguments))
    expect(abs(price - xl.ModelPrice(_block(name), YEARS)) < 0.005, "FinancePy's price")
    return seconds / PEER_PATHS


def _quantlib_paths() -> float:
    import QuantLib as ql

    r0, kappa, theta, sigma = PARAMETERS["vasicek"]
    uniforms = ql.UniformRandomSequenceGenerator(STEPS, ql.UniformRandomGenerator(1))
    process = ql.OrnsteinUhlenbeckProcess(kappa, sigma, r0, theta)
    normals = ql.GaussianRandomSequenceGenerator(uniforms)
    paths = ql.GaussianPathGenerator(process, YEARS, STEPS, normals, False)
    return best_time(lambda: [paths.next() for _ in range(PEER_PATHS)])[0] / PEER_PATHS


def _block(name: str) -> list[list[Any]]:
    rows = zip(("r0", "kappa", "theta", "sigma"), PARAMETERS[name], strict=True)
    return [["model", name], *map(list, rows)]


def _check(name: str, table: list[list[Any]]) -> None:
    _, price, error, *_ = table[1]
    expect(abs(price - xl.ModelPrice(_block(name), YEARS)) < 4 * error, f"the {name} price")
