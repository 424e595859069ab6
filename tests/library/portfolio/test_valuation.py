"""Books that one curve and one rate for each row got wrong.

The figures are from an independent par bootstrap with full repricing, and hold to about 1%.
"""

import datetime as dt
import functools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import xlrates_udfs as xl
from support.needs import shared_data
from support.samples.holdings import book
from support.sheets import assert_refused, column
from xlrates import InputError, data, risk
from xlrates.risk.past_values import portfolio_history

LAST_500 = risk.Settings(window=500)


def row(coupon, maturity, **terms):
    return {"face": 1e7, "coupon": coupon, "maturity": maturity, **terms}


NOTE = row(0.0458, "2034-12-31")
PAYER = row(0.0456, "2035-01-03", type="swap", side="pay", market="sofr", issue_date="2025-01-03")
CALLABLE = row(0.055, "2034-12-31", call_date="2026-12-31")


_read = functools.cache(data.read_curves)


def treasury():
    return _read(shared_data("us/treasury_par_1990_2024.csv"))


def opened(*rows, curves=None, **settings):
    return risk.Portfolio(book(*rows), curves or treasury(), replace(LAST_500, **settings))


def var(*rows, **settings):
    return risk.value_at_risk(opened(*rows, **settings)).var


def loss_at_200(*rows):
    return risk.parallel_shocks(opened(*rows), None, 0.02).total[0]


def said(portfolio):
    return " ".join(each.text for each in risk.check_portfolio(portfolio))


def test_a_floaters_margin_is_an_annuity():
    wide = row(0.083, "2034-12-15", type="floating", frequency=4, spread="4%")
    assert (var(wide), loss_at_200(wide)) == pytest.approx((24_557, 318_590), rel=0.015)
    cheap = row(0.053, "2029-12-15", type="floating", frequency=4, spread="1%", price=80)
    assert loss_at_200(cheap) == pytest.approx(-39_761, rel=0.02)


def test_a_callables_var_does_not_jump_at_par():
    below, above = (var(CALLABLE | {"price": price}) for price in (99.95, 100.05))
    assert above == pytest.approx(below, rel=0.1)
    assert "model=hull-white" in said(opened(CALLABLE | {"price": 100.05}))
    assert "model=hull-white" not in said(opened(CALLABLE | {"coupon": 0.005, "price": 68}))
    for price in (99.95, 100.05):
        found = var(CALLABLE | {"price": price}, model="hull-white", kappa=0.03, sigma=0.01)
        assert found == pytest.approx(65_300, rel=0.015)


def test_the_model_recovers_a_simulated_volatility():
    """Hull-White's T-year rate moves by sigma (1 - exp(-kappa T)) / (kappa T)."""
    tenors, shocks = np.array([1, 2, 5, 10]), np.random.default_rng(1).normal(size=(1_500, 1))
    moves = 0.012 / np.sqrt(261) * shocks * -np.expm1(-0.03 * tenors) / (0.03 * tenors)
    days = pd.bdate_range(end="2024-12-31", periods=1_500)
    rates = pd.DataFrame(
        0.05 + moves.cumsum(axis=0) - moves.sum(axis=0), days, [f"{t}Y" for t in tenors]
    )
    curves = data.read_curves(rates, units="decimal")
    text = said(opened(CALLABLE, curves=curves, model="hull-white", window=None))
    sigma = float(text.partition("and sigma ")[2][:7])
    assert sigma == pytest.approx(0.012, rel=0.04)
    stated = opened(CALLABLE, curves=curves, model="hull-white", kappa=0.03, sigma=sigma)
    assert opened(CALLABLE, curves=curves, model="hull-white", window=None).value == pytest.approx(
        stated.value, rel=1e-4
    )


def test_hedged_books_keep_their_remainder():
    assert (var(NOTE, PAYER), loss_at_200(NOTE, PAYER)) == pytest.approx((1_598, -15_191), rel=0.05)
    amortizer, bullet = (
        row(0.045, "2034-12-31", amortization="linear"),
        row(0.0438, "2029-12-31", side="short"),
    )
    assert var(amortizer | {"side": "long"}, bullet) == pytest.approx(13_656, rel=0.03)
    assert opened(row(0, "2044-11-15")).value == pytest.approx(3_759_698, rel=0.01)
    assert "bootstrapped" in said(opened(NOTE, PAYER))


def test_a_swap_may_end_days_after_the_last_tenor():
    short = data.read_curves(
        shared_data("us/treasury_par_1990_2024.csv"),
        columns="3 Mo, 1 Yr, 2 Yr, 3 Yr, 5 Yr, 7 Yr, 10 Yr",
    )
    assert var(NOTE, PAYER, curves=short) == pytest.approx(var(NOTE, PAYER), rel=0.2)


def test_a_swap_has_no_part_in_the_mean_yield():
    days = pd.bdate_range(end="2024-12-31", periods=5).date
    flat = [["date", "1Y", "10Y"], *([day, 0.046, 0.046] for day in days)]
    rows = NOTE | {"coupon": 0.045}, PAYER | {"face": 8e6, "coupon": 0.05}
    assert portfolio_history(book(*rows), flat).mean_yields == pytest.approx([0.046] * 5, abs=2e-4)


def test_a_series_that_is_a_day_late_is_found():
    curves, spread = (
        treasury(),
        [NOTE | {"side": "long"}, row(0.0438, "2029-12-31", side="short", face=1.8e7)],
    )
    assert "day off" not in said(opened(*spread, window=None))
    late = curves.rates.copy()
    late[1:, curves.tenors == 10] = late[:-1, curves.tenors == 10]
    with pytest.raises(InputError, match=r"10 Yr moves one row after .* a day off"):
        var(*spread, curves=replace(curves, rates=late))


@pytest.mark.parametrize(("today", "end"), [("2025-03-10", 2028), ("2025-03-10", 2025)])
def test_a_swap_inside_its_payment_lag(today, end):
    now, zero, old, new = ql.DateParser.parseISO(today), 0.04, 0.051, 0.043
    swap = row(
        0.04, f"{end}-03-07", type="swap", side="pay", market="sofr", issue_date="2023-03-07"
    )
    curves = [["date", "1Y", "10Y"], [today, zero, zero]]
    if end > 2025:
        with pytest.raises(InputError, match="previous_rate"):
            opened(swap | {"reference_rate": new}, curves=curves, rates="zero")
    found = opened(
        swap | {"reference_rate": new, "previous_rate": old}, curves=curves, rates="zero"
    )
    ql.Settings.instance().evaluationDate = now
    curve = ql.YieldTermStructureHandle(ql.FlatForward(now, zero, ql.Actual365Fixed()))
    index = ql.Sofr(curve)
    calendar, begin, reset = index.fixingCalendar(), ql.Date(7, 3, 2024), ql.Date(7, 3, 2025)
    # Each day's fixing is the one that compounds to the period's rate.
    for day in calendar.businessDayList(begin, now - 1):
        rate, days = (old, reset - begin) if day < reset else (new, now - reset)
        span = calendar.advance(day, 1, ql.Days) - day
        index.addFixing(day, ((1 + rate * days / 360) ** (span / days) - 1) * 360 / span, True)
    schedule = ql.MakeSchedule(
        ql.Date(7, 3, 2023),
        ql.Date(7, 3, end),
        ql.Period("1Y"),
        calendar=calendar,
        convention=ql.ModifiedFollowing,
    )
    peer = ql.OvernightIndexedSwap(
        ql.Swap.Payer, 1e7, schedule, 0.04, ql.Actual360(), index, 0.0, 2
    )
    peer.setPricingEngine(ql.DiscountingSwapEngine(curve))
    expected = peer.NPV()
    index.clearFixings()
    assert found.value == pytest.approx(expected, abs=0.01)


def test_a_forward_loan_pays_out_its_face():
    loan = book(row(0.04, "2032-06-30", issue_date="2027-06-30"))
    curves, zero = [["date", "1Y", "10Y"], ["2025-06-30", 0.04, 0.04]], risk.Settings(rates="zero")
    report = risk.irrbb_report(loan, curves, "USD", zero)
    # In whole half-years these would be -16,677 and 772,440. The curve counts the two leap days.
    days = [dt.date(2027 + half // 2, *((12, 31) if half % 2 else (6, 30))) for half in range(11)]
    years = np.array([(day - dt.date(2025, 6, 30)).days / 365 for day in days])
    today, shocked = np.exp(-np.outer([0.04, 0.06], years)) @ [-1e7, *[2e5] * 9, 1.02e7]
    assert (report.value, report.total.eve[0]) == pytest.approx((today, today - shocked))
    assert report.total.eve[0] == pytest.approx(772_440, rel=0.001)
    assert risk.irrbb_shocks(loan, curves, "USD", zero).total == pytest.approx(report.total.eve)


def test_a_liability_typed_as_cash_keeps_its_maturity():
    cash = row(0.1025, "2025-05-21", type="cash", face=1.5e9, curve="Bonos")
    curves = data.read_curves(shared_data("desk/curves.csv"))
    assert var(cash | {"side": "long"}, curves=curves) > 1e5
    assert var(cash | {"side": "long"}, cash | {"side": "short"}, curves=curves) == pytest.approx(
        0, abs=1e-4
    )


def test_a_row_moves_with_a_curve_of_its_own_currency():
    frame = pd.read_csv(shared_data("desk/curves.csv"), index_col=0, parse_dates=True)
    pesos = row(0.085, "2029-05-31", currency="MXN", fx_rate=1, price=95)
    dollars = row(0.04, "2029-10-31", currency="USD", fx_rate=20.6, price=99)

    def with_name(name, *rows, **settings):
        curves = data.read_curves(frame.rename(columns=lambda label: label.replace("USD", name)))
        return var(*rows, curves=curves, base_curve="Bonos", **settings)

    expected = with_name("USD", pesos, dollars)
    assert with_name("UST", pesos, dollars) == expected
    assert with_name("Gov", pesos, dollars, curve_currency="Gov:USD") == expected
    for name, foreign in (("Gov", dollars), ("USD", dollars | {"currency": "EUR"})):
        with pytest.raises(InputError, match=r"no curve of that currency.*curve_currency"):
            with_name(name, pesos, foreign)
    assert with_name("USD", pesos, dollars | {"currency": "EUR", "curve": "USD"}) == expected


def test_each_currency_takes_its_own_basel_shocks():
    curves = [["date", "MXN 5Y", "USD 5Y", "USDMXN"], ["2025-01-15", 0.09, 0.04, 20.0]]
    rows, years = [row(0, "2030-01-15", currency=code) for code in ("MXN", "USD")], 1826 / 365
    found = risk.irrbb_shocks(book(*rows), curves, "MXN", risk.Settings(rates="zero"))
    expected = [
        worth * math.exp(-rate * years) * -math.expm1(-shock * years)
        for worth, rate, shock in ((1e7, 0.09, 0.04), (2e8, 0.04, 0.02))
    ]
    assert [losses[0] for losses in found.issuers.values()] == pytest.approx(expected)
    assert "The book is in MXN" in risk.irrbb_shocks(book(rows[0]), curves, "USD").warnings[0]


def test_a_swap_at_its_quote_is_worth_nothing():
    quotes = pd.read_csv(shared_data("mexico/mxn_swaps_2025-02-19.csv"), index_col=0).tiie28 / 100
    start = dt.date(2025, 2, 20)
    swap = row(
        quotes[130],
        start + dt.timedelta(130 * 28),
        type="swap",
        side="pay",
        market="tiie28",
        face=1e9,
        issue_date=start,
    )
    for name, option in (("TIIE", {}), ("IRS", {"curve_market": "IRS:tiie28"})):
        curves = [["date", *(f"{name} {n}x1" for n in quotes.index)], ["2025-02-19", *quotes]]
        assert opened(swap, curves=curves, rates="par", **option).value == pytest.approx(0, abs=1)


def test_an_earlier_date_is_no_stressed_var():
    rows = [NOTE | {"price": 100}, row(None, "2025-06-26", type="bill", price=97.9)]
    with pytest.raises(InputError, match="scenarios_to=2009-06-30"):
        var(*rows, date="2009-06-30")
    stressed = opened(*rows, scenarios_to="2009-06-30", window=250)
    whole = risk.scenario_losses(opened(*rows, window=None, strict=False))
    losses = pd.Series(whole.total, whole.dates)
    assert stressed.value == opened(*rows).value
    assert risk.value_at_risk(stressed).var == pytest.approx(
        losses[:"2009-06-30"][-250:].quantile(0.99)
    )
    worst = var(*rows, scenarios_to="worst", window=250)
    assert worst == pytest.approx(losses.rolling(250).quantile(0.99).max())
    ranked = var(*rows, quantile="rank", window=1_000)
    assert ranked == pytest.approx(np.sort(losses[-1_000:])[-11])


def test_one_curve_does_not_value_two_currencies():
    rows = [
        NOTE | {"currency": code, "fx_rate": fx, "price": 100.05}
        for code, fx in (("MXN", 1), ("USD", 20))
    ]
    block = [["curve", "zero"], ["1Y", 0.09]]
    assert_refused(xl.BondAnalytics(book(*rows), "2024-12-31", block), "mark=price")
    priced = xl.BondAnalytics(book(*rows), "2024-12-31", block, "mark=price")
    assert column(priced, "clean_price")[:2] == pytest.approx([100.05] * 2)


def test_options_that_a_historical_var_ignores_are_noted():
    text = said(opened(NOTE, decay=0.97, paths=500, seed=3))
    assert all(f"The option `{name}` is for" in text for name in ("decay", "paths", "seed"))
    assert "The option" not in said(opened(NOTE))


def test_a_zeros_low_call_price_and_a_perpetuals_assumption():
    zero = row(0, "2054-12-31", call_date="2026-12-31", call_price=26.22)
    assert 0 < opened(zero).value <= 0.2622 * 1e7
    model = [
        ["model", "hull-white"],
        ["kappa", 0.03],
        ["sigma", 0.01],
        ["curve", "zero"],
        ["1Y", 0.04],
    ]
    perpetual = book(row(0.06, "perpetual", call_date="2029-12-31"))
    assert xl.CallableBond(model, perpetual, "2024-12-31")[-1][:2] == [
        "warning",
        "Perpetuals are taken to reset their coupon at the call. If not, set `type` to fixed.",
    ]
