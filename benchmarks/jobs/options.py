"""Early exercise and calibration, beside QuantLib at the coarsest setting that is as accurate."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql

import xlrates_udfs as xl
from benchmarks.measure import Row, best_time, expect
from support.oracles import options as peer
from support.sheets import as_dict, column

TODAY = dt.date(2025, 1, 15)
CURVE = [["curve", "zero"], [1, 0.05]]
MODEL = [["model", "hull-white"], ["kappa", 0.05], ["sigma", 0.01], *CURVE]
FIFTH_OF_A_BP = 2e-5
PEER_BONDS = 10
CLOSE_FIT_PERCENT = 0.05
OUR_FIRST_G2_START = (0.02, 0.01, 0.3, 0.01, -0.7)


def run() -> Iterator[Row]:
    yield from _bermudans()
    yield from _spreads()
    yield from _calibrations()


def _flat(days: Any = peer.THIRTY) -> Any:
    return peer.curve([1, 80], [0.05, 0.05], days=days)


def _bermudans() -> Iterator[Row]:
    terms, handle = (1, 10, 0.05, "payer", 2), _flat()
    model, option = ql.HullWhite(handle, 0.05, 0.01), peer.swaption(handle, *terms)
    exact = peer.value(option, ql.FdHullWhiteSwaptionEngine(model, 2000, 1000))
    engines: dict[str, Callable[[int], Any]] = {
        "finite differences": lambda n: ql.FdHullWhiteSwaptionEngine(model, n, n),
        "tree": lambda n: ql.TreeSwaptionEngine(model, n),
    }
    found = {}
    for name, engine in engines.items():
        sizes = [round(20 * 1.25**k) for k in range(20)]
        errors = [abs(peer.value(option, engine(n)) - exact) for n in sizes]
        # From where it stays accurate, and not where its error happens to cross zero.
        size = next((n for k, n in enumerate(sizes) if max(errors[k:]) < FIFTH_OF_A_BP), sizes[-1])
        found[f"{name}, size {size}"] = best_time(lambda: peer.value(option, engine(size)))[0]  # noqa: B023
    seconds, price = best_time(partial(xl.BermudanSwaption, MODEL, *terms), 20)
    expect(abs(price - exact) < FIFTH_OF_A_BP / 10, "the Bermudan")
    best = min(found, key=found.__getitem__)
    job = "a Bermudan with 20 exercise dates, to 0.2 bp"
    yield Row(job, seconds, "QuantLib", found[best], least_ratio=10, note=best)
    seconds, _ = best_time(partial(xl.BermudanSwaption, MODEL, 1, 50, 0.05, "payer", 4))
    yield Row("ten times the dates", seconds)


def _callables(count: int) -> list[list[Any]]:
    random = np.random.default_rng(1)
    rows = [["id", "face", "coupon", "maturity", "call_date", "price"]]
    for number in range(count):
        years, month = int(random.integers(5, 21)), int(random.integers(1, 13))
        dates = (dt.date(2025 + later, month, 15) for later in (years, 2 + years // 5))
        rows.append([f"B{number}", 100, random.uniform(0.04, 0.06), *dates, random.uniform(92, 99)])
    return rows


def _spreads() -> Iterator[Row]:
    table, handle = _callables(500), _flat(ql.Actual365Fixed())
    seconds, result = best_time(lambda: xl.CallableBond(MODEL, table, TODAY))
    ours, model = np.array(column(result, "oas")[:PEER_BONDS]), ql.HullWhite(handle, 0.05, 0.01)

    def spreads(steps: int) -> list[float]:
        found = []
        for _, _, coupon, maturity, call, price in table[1 : 1 + PEER_BONDS]:
            bond = peer.callable_bond(coupon, maturity, call)
            bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, steps))
            found.append(bond.OAS(price, handle, ql.Actual365Fixed(), ql.Continuous, ql.Annual))
        return found

    for steps in (25, 50, 100, 200, 400, 800):
        theirs, answers = best_time(partial(spreads, steps), 1)
        if is_close := np.abs(ours - answers).max() < FIFTH_OF_A_BP:
            break
    expect(bool(is_close), "the spreads")
    details: dict[str, Any] = {"least_ratio": 20, "note": f"a tree of {steps} steps"}
    job = "the OAS of 500 callable bonds, to 0.2 bp"
    yield Row(job, seconds, "QuantLib, extrapolated", theirs * 500 / PEER_BONDS, **details)
    table = _callables(5_000)
    yield Row("ten times the bonds", best_time(lambda: xl.CallableBond(MODEL, table, TODAY), 1)[0])


def _calibrations() -> Iterator[Row]:
    handle, expiries, tenors = _flat(), [1, 2, 3, 5, 7, 10], [1, 2, 3, 5, 7, 10, 15, 20]
    index = ql.IborIndex(
        "", ql.Period("6M"), 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False,
        peer.THIRTY, handle,
    )  # fmt: skip
    cases = {
        "hull-white": (ql.HullWhite, ql.JamshidianSwaptionEngine, (0.05, 0.008)),
        "g2": (ql.G2, lambda m: ql.G2SwaptionEngine(m, 6, 32), (0.5, 0.008, 0.05, 0.011, -0.6)),
    }
    for name, (kind, engine, true) in cases.items():
        quotes = peer.swaption_matrix(handle, engine(kind(handle, *true)), expiries, tenors)

        def calibrate(
            *start: float, kind: Any = kind, engine: Any = engine, quotes: Any = quotes
        ) -> float:
            model, helpers = kind(handle, *start), []
            for expiry, *row in quotes[1:]:
                for tenor, quote in zip(tenors, row, strict=True):
                    terms = (ql.Period(years, ql.Years) for years in (expiry, tenor))
                    helpers.append(ql.SwaptionHelper(
                        *terms, ql.makeQuoteHandle(quote), index, ql.Period("6M"), peer.THIRTY,
                        peer.THIRTY, handle, ql.BlackCalibrationHelper.RelativePriceError,
                        ql.nullDouble(), 1.0, ql.Normal,
                    ))  # fmt: skip
                    helpers[-1].setPricingEngine(engine(model))
            model.calibrate(
                helpers, ql.LevenbergMarquardt(), ql.EndCriteria(500, 50, 1e-8, 1e-8, 1e-8)
            )
            return 100 * float(np.sqrt(np.mean([each.calibrationError() ** 2 for each in helpers])))

        theirs, miss = best_time(calibrate, 2)
        seconds, block = best_time(partial(xl.FitShortRateToOptions, name, CURVE, quotes), 5)
        expect(as_dict(block)["rmse_bp"] < 0.01, f"the fit of {name}")
        note = f"from its default start, QuantLib's prices miss by {miss:.2f}%"
        job = f"{name} fitted to 48 swaptions"
        if miss > CLOSE_FIT_PERCENT:
            yield Row(f"{job}, at unequal accuracy", seconds, "QuantLib", theirs, note=note)
            theirs, miss = best_time(partial(calibrate, *OUR_FIRST_G2_START), 1)
            note = f"from our first start, QuantLib's prices miss by {miss:.2f}%"
        yield Row(job, seconds, "QuantLib", theirs, least_ratio=10, note=note)
        dense = np.linspace(1, 10, 60).tolist()
        more = [
            quotes[0],
            *(
                [e, *(np.interp(e, expiries, c) for c in np.transpose(quotes[1:])[1:])]
                for e in dense
            ),
        ]
        yield Row(
            "ten times the quotes",
            best_time(partial(xl.FitShortRateToOptions, name, CURVE, more))[0],
        )
