"""The engine against QuantLib under scenarios, ORE's P&Ls, Strata's swap and two real funds."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from support.needs import shared_data
from support.oracles import ore
from support.oracles.factors import Oracle
from support.samples import factor_books
from support.samples.holdings import book
from support.samples.markets import as_cells
from xlrates import data, risk
from xlrates.market import Scenarios

IN_PESOS = risk.Settings(rates="zero", base_currency="MXN")


@pytest.mark.parametrize("seed", range(3))
def test_each_row_in_each_scenario_as_quantlib_reprices_it(seed):
    """Moves of up to 200 basis points, and 15% in a currency."""
    rows, columns = factor_books.rows(seed), factor_books.history(seed, 12, size=12)
    portfolio = risk.Portfolio(book(*rows), factor_books.cells(columns), IN_PESOS)
    today = {name: values[-1] for name, values in columns.items()}
    oracle = Oracle(rows, today)
    values = np.array(oracle.values(today))
    assert portfolio.values == pytest.approx(values, rel=1e-9, abs=1e-3)
    moves = np.diff(portfolio.history.levels, axis=0)
    found = portfolio.pnl(Scenarios(portfolio.factors, moves), by="id").pnl
    losses = risk.scenario_losses(
        portfolio, settings=risk.Settings(**vars(IN_PESOS) | {"strict": False})
    ).total
    for day, (gains, loss) in enumerate(zip(found, losses, strict=True)):
        moved = {
            name: today[name] + (x[day + 1] - x[day])
            if " " in name
            else today[name] * x[day + 1] / x[day]
            for name, x in columns.items()
        }
        expected = oracle.values(moved) - values
        assert gains == pytest.approx(expected, rel=1e-7, abs=1e-3)
        assert loss == pytest.approx(-expected.sum(), rel=1e-7)


def test_sensitivities_are_quantlibs_bumps():
    rows = [row for row in factor_books.rows(4) if row["Desk"] != "callable"]
    columns = factor_books.history(4, 3)
    today = {name: values[-1] for name, values in columns.items()}
    oracle = Oracle(rows, today)
    found = risk.Portfolio(book(*rows), factor_books.cells(columns), IN_PESOS).sensitivities()
    assert len(found.factors) == len(columns)
    for factor, delta in zip(found.factors, found.deltas[0], strict=True):

        def value(step, factor=factor):
            bumped = {factor.label: today.get(factor.label, 0) + step * 1e-4}
            if factor.kind == "fx":
                grown = 1 - step / 100
                bumped = {"EURUSD": today["EURUSD"] * grown}
                if factor.currency == "USD":
                    bumped = {"USDMXN": today["USDMXN"] * grown, "EURUSD": today["EURUSD"] / grown}
            return sum(oracle.values(today | bumped))

        assert delta == pytest.approx((value(-0.01) - value(0.01)) / 0.02, rel=1e-5, abs=1e-4)


def test_ores_715_pnls():
    expected = ore.expected_pnl()
    portfolio = risk.Portfolio(ore.bonds(), ore.curves(), risk.Settings(**ore.OPTIONS))
    losses = risk.scenario_losses(portfolio)
    ours = -pd.Series(losses.total, losses.dates)[expected.PLDate2].to_numpy()
    assert ours.size == 715
    assert np.abs(ours - expected.PLAmount).max() < 0.002 * expected.PLAmount.std()
    # ORE takes today's value from a finer curve than the twelve pillars of its scenarios.
    assert portfolio.value == pytest.approx(103_639_249.59, rel=5e-4)
    assert np.sort(ours)[7] == pytest.approx(-1_413_405.23, rel=1e-3)


def test_stratas_swap_on_two_curves():
    """Strata sets each forward over its deposit's three months, and we over the accrual period."""
    today, nodes = ql.Date(22, 1, 2014), pd.read_csv(shared_data("published/strata_curves.csv"))
    calendar = ql.UnitedStates(ql.UnitedStates.FederalReserve)
    ends = [calendar.adjust(ql.Date(12, 9, 2014) + ql.Period(3 * n, ql.Months)) for n in range(29)]
    days = np.array([end - today for end in ends])
    years = np.array(
        [ql.ActualActual(ql.ActualActual.ISDA).yearFraction(today, end) for end in ends]
    )
    header, zeros = ["date"], [today.to_date()]
    for name, label in (("USD_DSC", "Discount"), ("USD_L3M", "Forward")):
        _, times, rates = nodes[nodes.curve == name].to_numpy().T
        zeros += (
            np.interp(years, times.astype(float), rates.astype(float)) * years * 365 / days
        ).tolist()
        header += [f"{label} {day / 365:.15f}Y" for day in days]
    swap = {
        "type": "swap", "side": "pay", "face": 1e8, "coupon": 0.015, "market": "libor",
        "issue_date": dt.date(2014, 9, 12), "maturity": dt.date(2021, 9, 12), "curve": "Discount",
        "projection_curve": "Forward",
    }  # fmt: skip
    curves = data.read_curves([header, zeros], units="decimal")
    value = risk.Portfolio(book(swap), curves, risk.Settings(rates="zero")).value
    assert value == pytest.approx(7_171_615.22, abs=0.01)
    assert value == pytest.approx(7_170_391.798, rel=2e-4)


def fund_correlation(fund, lives, **settings):
    """Of the daily losses of a ladder like the fund, and the fund's own."""

    def series(name):
        table = pd.read_csv(shared_data(name), index_col=0, na_values=".")
        return table.set_index(pd.to_datetime(table.index, format="mixed"))

    returns = series(f"factors/fund_{fund}.csv")["Adj Close"]
    frame = series("us/treasury_par_1990_2024.csv").sort_index().iloc[:, -9:]
    if fund == "LQD":
        for rating, name in (("AAA", "BAMLC0A1CAAA"), ("BBB", "BAMLC0A4CBBB")):
            frame[f"spread {rating}"] = series(f"factors/{name}.csv")[name]
    frame = frame.dropna().loc[lambda table: table.index.isin(returns.index)]
    rows = [
        {"face": 1e6, "coupon": 0.03, "maturity": dt.date(2021 + life, 6, 15), "rating": rating}
        for life in lives
        for rating in (("AAA", "BBB") if fund == "LQD" else (None,))
    ]
    curves = data.read_curves(as_cells(frame), units="percent")
    losses = risk.scenario_losses(book(*rows), curves, settings=risk.Settings(**settings))
    real = -returns[frame.index].pct_change()[losses.dates]
    return np.corrcoef(losses.total, real)[0, 1]


def test_modelled_losses_follow_two_real_funds():
    assert fund_correlation("IEF", (7, 8, 9, 10)) > 0.95
    lives = (4, 6, 8, 10, 20, 28)
    assert fund_correlation("LQD", lives) > 0.7 > fund_correlation("LQD", lives, factors="rates")
