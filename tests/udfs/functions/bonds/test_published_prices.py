"""Prices that Banco de México, its vendors, the US Treasury and Excel have published."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import xlrates_udfs as xl
from support.needs import shared_data
from support.samples.holdings import analytics, book, findings, one
from support.sheets import assert_refused, column
from xlrates import bonds, data
from xlrates.conventions import calendars

D = dt.date
VECTOR_DATE = D(2026, 7, 22)


def cells(name):
    return data.read_grid(shared_data(name))


def test_bondes_prices():
    in_358_days = VECTOR_DATE + dt.timedelta(358)
    assert xl.BondesPrice(VECTOR_DATE, in_358_days, 0.0706, 0.001, 0.0704) == pytest.approx(
        99.903765, abs=5e-7
    )
    maturities, spreads, accrued = (
        [[D(2027, 8, 5)], [D(2030, 7, 25)]],
        [[0.0011], [0.002]],
        [[0.065], [0.0651]],
    )
    prices = xl.BondesPrice(VECTOR_DATE, maturities, 0.065, spreads, accrued)
    assert np.ravel(prices) == pytest.approx([99.887864, 99.286369], abs=5e-7)
    assert xl.BondesPrice(
        VECTOR_DATE, VECTOR_DATE + dt.timedelta(280), 0.07, 0, 0.07
    ) == pytest.approx(100)
    assert_refused(
        xl.BondesPrice(VECTOR_DATE, in_358_days, 7.06, 0.001, 0.0704), "overnight_rate", "7.06%"
    )
    assert_refused(xl.BondesPrice(in_358_days, VECTOR_DATE, 0.07, 0, 0.07), "matured")


def test_banco_de_mexicos_rounded_bondes_price():
    """Its example rounds the rates of the coupons, and the discount rate of a period, to 0.01%."""
    table = book(
        {
            "type": "LD",
            "face": 100,
            "coupon": 0.0704,
            "reference_rate": 0.0706,
            "maturity": D(2019, 12, 25),
        }
    )
    interest = np.array(column(xl.BondCashFlows(table, D(2019, 1, 1)), "interest"))
    coupons = (interest * 360 / 28).round(2) * 28 / 360
    period_rate = round((1 + 0.0716 / 360) ** 28 - 1, 4)
    discounts = (1 + period_rate) ** -(22 / 28 + np.arange(13))
    assert coupons @ discounts + 100 * discounts[-1] - 7.04 * 6 / 360 == pytest.approx(
        99.88478, abs=5e-6
    )


def test_a_vendors_vector_from_its_prices_and_from_its_yields():
    table = cells("holdings/mexico_vector.csv")
    printed = {name: np.array(column(table, name), float) for name in table[0][3:8] + table[0][9:]}
    *rows, total = analytics(table, VECTOR_DATE, options="floaters=reset")
    assert total["dirty_value"] == pytest.approx(110_560_356.50, abs=0.005)
    assert [100 * row["ytm"] for row in rows] == pytest.approx(
        printed["TASA DE RENDIMIENTO"], abs=2e-5
    )
    assert [row["spread"] for row in rows[1:3]] == pytest.approx([0.0011, 0.002], abs=1e-8)
    assert all(
        0 < row["modified_duration"] < 0.003 < 1 < row["spread_duration"] for row in rows[1:3]
    )
    assert not findings(table, None, severity="warning")
    unpriced = [
        [*row[:4], *row[7:], ratio]
        for row, ratio in zip(table, ["UDI", *[None] * 5, 8.794963], strict=True)
    ]
    values = np.array([row["dirty_value"] for row in analytics(unpriced, VECTOR_DATE)[:-1]])
    assert values / printed["TITULOS"] == pytest.approx(printed["PRECIO SUCIO"], abs=1e-6, rel=3e-9)


def test_udibonos():
    today = D(2024, 3, 12)
    found = one(
        today,
        type="Udibono",
        coupon=0.08,
        ytm=0.0825,
        maturity=today + dt.timedelta(3619),
        index_ratio=2,
    )
    assert found["clean_price"] == pytest.approx(98.30596, abs=5e-6)
    udi = dict(cells("mexico/udi.csv"))["2023-08-31"]
    found = one(
        D(2023, 8, 31),
        type="S",
        coupon=0.0325,
        ytm=0.04665,
        maturity=D(2043, 11, 12),
        index_ratio=udi,
    )
    assert found["clean_value"] == pytest.approx(637.739077, abs=1e-6)


def test_a_bpa_follows_banco_de_mexicos_formula():
    found = one(
        VECTOR_DATE,
        "floaters=reset",
        type="IQ",
        coupon=0.07,
        ytm=0.0725,
        spread=0.0015,
        maturity=VECTOR_DATE + dt.timedelta(91 * 5 + 30),
    )
    current, later, rate = 7 * 91 / 360, 7.1 * 91 / 360, 0.0725 * 91 / 360
    at_next = current + later * (1 - (1 + rate) ** -5) / rate + 100 * (1 + rate) ** -5
    assert found["clean_price"] == pytest.approx(
        at_next / (1 + rate) ** (30 / 91) - current * 61 / 91, rel=1e-12
    )
    assert found["modified_duration"] == pytest.approx(30 / 360, rel=0.01)


def test_the_28_day_tiie_is_the_overnight_rate_compounded():
    days = [D(2025, 1, 22) + dt.timedelta(day) for day in range(28)]
    rate = xl.CompoundedRate(
        [[day, 0.1] for day in days], days[0], days[-1] + dt.timedelta(1), "compounding=calendar"
    )
    assert 100 * rate + 0.24 == pytest.approx(10.2776, abs=5e-5)


@pytest.mark.parametrize(
    ("coupon", "dated", "first", "maturity", "settlement", "ytm", "price"),
    [
        (8.75, "1990-05-15", None, "2020-05-15", "1990-05-15", 8.84, 99.057893),
        (8.5, "1990-04-02", None, "1992-03-31", "1990-04-02", 8.59, 99.838183),
        (8.5, "1990-03-01", "1990-11-15", "1995-05-15", "1990-03-01", 8.53, 99.805118),
        (9.5, "1985-11-15", None, "1995-11-15", "1985-11-29", 9.54, 99.730918),
        (10.75, "1985-07-02", "1986-02-15", "2005-08-15", "1985-11-04", 10.47, 102.214586),
        (10.5, "1983-05-16", "1983-11-15", "1991-05-15", "1983-08-15", 10.53, 99.777074),
        (9.75, "1988-10-15", "1989-06-15", "1994-12-15", "1988-11-15", 9.79, 99.738045),
    ],
)
def test_the_treasurys_seven_notes(coupon, dated, first, maturity, settlement, ytm, price):
    """31 CFR 356, Appendix B, II. It rounds the accrued interest before taking it off."""
    terms = {"coupon": coupon, "issue_date": dated, "first_coupon": first, "maturity": maturity}
    assert one(settlement, "market=us-treasury", ytm=ytm, **terms)["clean_price"] == pytest.approx(
        price, abs=1e-6
    )
    assert 100 * one(settlement, "market=us-treasury", price=price, **terms)[
        "ytm"
    ] == pytest.approx(ytm, abs=1e-6)


def test_the_treasurys_tips():
    terms = {"type": "TIPS", "coupon": 0.03625, "maturity": "2008-01-15", "index_ratio": 1.01074}
    found = one("1998-10-15", "market=us-treasury", ytm=0.0365, **terms)
    assert (found["clean_price"], found["dirty_value"]) == pytest.approx(
        (99.797017, 101.784820), abs=1e-6
    )


@pytest.mark.slow
def test_46_tips_auctions():
    terms = pd.read_csv(shared_data("us/tips_terms.csv"), parse_dates=["maturity", "datedDate"])
    reference, auctions = (
        cells("us/tips_reference_cpi.csv"),
        pd.read_csv(shared_data("us/tips_auctions.csv")),
    )
    assert len(auctions) == 46
    for auction in auctions.itertuples():
        month_end = np.array([pd.Timestamp(auction.auction) + pd.offsets.MonthEnd()], "M8[D]")
        [issue] = calendars.rolled(month_end, "us-treasury", "preceding").tolist()
        life = [int(part.split("-")[0]) for part in auction.term.split()]
        months = (terms.maturity.dt.year - issue.year) * 12 + terms.maturity.dt.month - issue.month
        bond = (
            terms[(months == np.dot(life, [12, 1][: len(life)])) & (terms.datedDate <= str(issue))]
            .sort_values("datedDate")
            .iloc[-1]
        )
        ratio = xl.IndexRatio(reference, issue, bond.datedDate.date(), "decimals=5")
        row = {
            "type": "TIPS",
            "coupon": bond.coupon,
            "maturity": bond.maturity.date(),
            "index_ratio": ratio,
        }
        found = one(issue, "market=us-treasury", ytm=f"{auction.real_yield}%", **row)
        assert round(found["clean_price"], 6) * ratio == pytest.approx(
            auction.adjusted_price, abs=2e-6
        ), auction


def test_a_monthly_cpi_gives_the_treasurys_daily_ratios():
    daily = {
        D.fromisoformat(day): float(level) for day, level in cells("us/tips_reference_cpi.csv")[1:]
    }
    monthly = [
        [(pd.Timestamp(day) - pd.DateOffset(months=3)).date(), level]
        for day, level in daily.items()
        if day.day == 1
    ]
    days, base = (
        [day for day in list(daily)[::37] if D(1998, 5, 1) < day < D(2026, 7, 1)],
        D(2010, 2, 15),
    )
    ratios = np.ravel(xl.IndexRatio(monthly, [[day] for day in days], base))
    assert ratios == pytest.approx([round(daily[day] / daily[base], 5) for day in days], abs=1e-12)
    without = [row for row in monthly if row[0] != D(2025, 10, 1)]
    assert_refused(xl.IndexRatio(without, D(2026, 1, 15), base), "2025-10")
    assert xl.IndexRatio(monthly, D(2024, 1, 26), D(2002, 7, 11), "lag=8") == pytest.approx(
        daily[D(2023, 8, 1)] / daily[D(2002, 2, 1)]
    )


def test_the_treasurys_floaters():
    def price(settlement, discount, spread, margin, **more):
        index = discount / (1 - discount * 91 / 360)
        row = {
            "type": "FRN",
            "maturity": "2014-07-31",
            "reference_rate": index,
            "spread": f"{spread}%",
            "coupon": None,
        }
        return one(settlement, "market=us-treasury", ytm=index + margin / 100, **row, **more)

    reopened = price("2012-08-31", 0.00105, 0.12, 0.10, accrued=0.019432992)
    assert reopened["clean_price"] == pytest.approx(100.038740, abs=1e-6)
    assert reopened["spread"] == pytest.approx(0.001)
    assert reopened["modified_duration"] <= 7 / 360
    assert price("2012-07-31", 0.00095, -0.15, -0.15)["clean_price"] == pytest.approx(
        100.111551, abs=1e-6
    )


@pytest.mark.parametrize("row", [{"type": "Bills"}, {"type": "zero", "market": "us-treasury"}])
def test_the_investment_rate_of_a_long_bill(row):
    found = one("1990-06-07", maturity="1991-06-06", price=92.265, **row)
    assert 100 * found["ytm"] == pytest.approx(8.237, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "given", "basis", "result"),
    [
        ("tbillprice", "discount_rate", 3, "clean_price"),
        ("tbilleq", "discount_rate", 3, "ytm"),
        ("tbillyield", "price", 2, "ytm"),
    ],
)
def test_excels_bills(name, given, basis, result):
    for settlement, maturity, quote, excel in cells(f"excel/{name}.csv")[1:]:
        quote = float(quote) if given == "price" else f"{100 * float(quote)}%"
        found = one(
            settlement,
            "price_per=100",
            type="bill",
            maturity=maturity,
            basis=basis,
            **{given: quote},
        )
        assert found[result] == pytest.approx(float(excel), rel=1e-10, abs=1e-11), (
            settlement,
            maturity,
            quote,
        )


@pytest.mark.parametrize(
    ("name", "odd", "count"), [("oddfprice", "first", 4142), ("oddlprice", "last", 9072)]
)
def test_excels_odd_coupons(name, odd, count):
    rows = pd.read_csv(shared_data(f"excel/{name}.csv.gz"))
    rows = rows[(pd.to_datetime(rows[odd]).dt.day < 28) & ((rows.basis > 0) | (odd == "first"))]
    assert len(rows) == count
    names = {"rate": "coupon", "yield": "ytm", "issue": "issue_date", odd: f"{odd}_coupon"}
    for settlement, group in rows.groupby("settlement"):
        table = group.drop(columns=["settlement", "excel"]).rename(columns=names).assign(face=100)
        found = bonds.book_analytics(data.read_bonds(table), settlement)
        assert found.clean_price == pytest.approx(group.excel.to_numpy(), abs=1e-8)


def open_days(market, first, last):
    days = np.arange(first, last, dtype="M8[D]")
    return days[calendars.rolled(days, market, "following") == days]


def test_mexicos_calendar_has_the_days_of_the_tiie():
    quoted = data.read_history(shared_data("mexico/tiie28.csv")).dates
    quoted = quoted[(quoted >= np.datetime64("2006")) & (quoted < np.datetime64("2026"))]
    ours = open_days("mexico", "2006-01-01", quoted[-1] + 1)
    assert set(np.setxor1d(ours, quoted).astype(str)) <= {
        "2006-03-20",
        "2006-03-21",
        "2006-12-01",
        "2010-09-17",
    }


@pytest.mark.parametrize("year", [2021, 2023, 2024, 2025, 2026, 2027, 2029, 2030])
def test_the_dominican_calendar(year):
    from dateutil.easter import easter

    def moved(day):
        return day + dt.timedelta({1: -1, 2: -2, 3: 4, 4: 3}.get(day.weekday(), 0))

    closed = {
        D(year, month, day) for month, day in [(1, 1), (1, 21), (2, 27), (8, 16), (9, 24), (12, 25)]
    }
    closed |= {easter(year) + dt.timedelta(days) for days in (-2, 60)}
    closed |= {moved(D(year, month, day)) for month, day in [(1, 6), (1, 26), (5, 1), (11, 6)]}
    weekdays = set(pd.bdate_range(D(year, 1, 1), D(year, 12, 31)).date)
    assert (
        set(open_days("dominican", f"{year}-01-01", f"{year + 1}-01-01").tolist())
        == weekdays - closed
    )
