"""Short-rate fits on 5,000 observations, and affine fits on 180 months by 9 maturities."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import xlrates_udfs as xl
from benchmarks.measure import Row, best_time, expect
from support.samples import histories
from support.samples.markets import PAPERS_MONTHS, as_cells, fed_zero_yields, us_macro
from support.sheets import as_dict

ONE_FACTOR = ("vasicek", "cir", "ckls", "longstaff", "merton", "dothan")
SHORT_RATE_FITS = [
    *((model, method, "") for model in ONE_FACTOR for method in ("mle", "ols", "gmm")),
    *((m, method, "") for m in ("chen", "chen-affine") for method in ("3sls", "fiml", "gmm")),
    *((model, None, "bias_correction=true") for model in ("vasicek", "cir", "ckls")),
    *((m, None, f"jumps={how}") for m in ("vasicek", "cir") for how in ("threshold", "likelihood")),
]
AFFINE_FITS = [
    ("observable", None, 1),
    ("latent", None, 5),
    ("observable", "component=fx,cpi", 1),
    ("latent", "component=fx,cpi", 20),
    ("latent", "component=fx,cpi; macro_factors=latent", 20),
]


def run() -> Iterator[Row]:
    yield _slowest_short_rate_fit()
    yield from _intervals()
    curves = as_cells(fed_zero_yields(PAPERS_MONTHS)["2002":"2016"].resample("ME").mean())
    for spec, options, goal in AFFINE_FITS:
        macro = as_cells(us_macro().resample("ME").mean()) if options else None
        seconds, block = best_time(lambda: xl.AffineFit(curves, spec, macro, None, options))  # noqa: B023
        rows = as_dict(block)
        expect(rows["converged"] and rows["rmse_bp"] < 6, spec)
        job = f"AffineFit, {spec}" + (f", with macro: {options}" if options else "")
        yield Row(job, seconds, most_seconds=goal, note=f"mean RMSE {rows['rmse_bp']:.2f} bp")


def _intervals() -> Iterator[Row]:
    rates = histories.cir(1, 7_560, 1 / 252, kappa=0.3, sigma=0.05)
    cells = as_cells(pd.DataFrame({"rate": rates}, pd.bdate_range("1995", periods=rates.size)))
    for model in ("vasicek", "cir", "ckls", "chen"):
        seconds, table = best_time(lambda: xl.ShortRateIntervals(cells, model))  # noqa: B023
        expect("kappa" in as_dict(table), model)
        yield Row(f"ShortRateIntervals, {model}, on 30 years of days", seconds, most_seconds=0.5)


def _slowest_short_rate_fit() -> Row:
    smooth = histories.cir(1, 5_000, 1 / 252, kappa=3)
    jumping = histories.vasicek(1, 5_000, 1 / 252, 3, 0.05, 0.005, (2, 0.004, 0.001))
    times = {}
    for model, method, options in SHORT_RATE_FITS:
        rates = jumping if "jumps" in options else smooth
        cells = as_cells(pd.DataFrame({"rate": rates}, pd.bdate_range("2001", periods=5_000)))
        seconds, block = best_time(lambda: xl.FitShortRate(cells, model, method, options))  # noqa: B023
        expect(as_dict(block)["converged"], model)
        times[f"{model}, {method or options}"] = seconds
    slowest = max(times, key=times.__getitem__)
    note = f"{slowest}; the median is {1000 * np.median(list(times.values())):.0f} ms"
    job = f"the slowest of {len(times)} FitShortRate fits"
    return Row(job, times[slowest], most_seconds=1, note=note)
