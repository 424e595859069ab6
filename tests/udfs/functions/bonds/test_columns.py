"""A column that changes the answer is used or refused, under whatever name it comes."""

import datetime as dt
import json

import numpy as np
import pytest

import xlrates_udfs as xl
from support.commands import built_workbook, xlrates
from support.samples.holdings import CURVES, TODAY, analytics, book, findings, one
from support.samples.markets import daily_cells
from support.sheets import assert_refused, column
from xlrates import data

D = dt.date
BOND = {"id": "A", "face": 1e6, "coupon": "4%", "maturity": D(2031, 12, 31), "price": 100.0}
PLAIN = analytics(book(BOND))[0]


def but(*dropped, **cells):
    return {name: cell for name, cell in BOND.items() if name not in dropped} | cells


def var(*rows, options=""):
    return xl.PortfolioVaR(book(*rows), CURVES, None, None, 1, options)


def worth(*rows, options=""):
    return analytics(book(*rows), TODAY, None, options)[-1]["dirty_value"]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *(
            ("face", name)
            for name in (
                "nominalAmount",
                "NOMINALAMOUNT",
                "Shares/Par",
                "Par Amt (USD)",
                "Monto",
                "Current Face",
            )
        ),
        *(
            ("coupon", name)
            for name in ("couponRate", "Cpn Rate (%)", "TASA DE CUPÓN", "Rate", "Tasa facial")
        ),
        *(
            ("maturity", name)
            for name in (
                "Mat Dt",
                "FECHA VCTO.",
                "REDEMPTION_DATE",
                "Final Maturity",
                "Date of maturity",
            )
        ),
        *(
            ("price", name)
            for name in (
                "cleanPrice",
                "Price (clean)",
                "PX_LAST",
                "Precio de cierre",
                "Bid",
                "Price per 100",
            )
        ),
        ("price", "Price (dirty)"),
    ],
)
def test_publishers_headers(ours, theirs):
    assert analytics(book(but(ours, **{theirs: BOND[ours]})))[0] == pytest.approx(PLAIN)


@pytest.mark.parametrize(
    "more",
    [
        {"Notional Value": 999.0, "Original Face": 5e6},
        {"Maturity (years)": 7.0, "Bid": 99.0, "Purchase price": 80.0, "Price (cost)": 80.0},
        {"Par Value": 1e6},
        {"Shares": 1e6, "Market Value": 1e6},
        {"Mercado": "Secundario", "Asset Class": "Fixed Income", "Type": "Senior Unsecured Note"},
        {"Last Coupon Date": TODAY, "Next Coupon Date": D(2025, 7, 1), "Issue Date": D(2021, 1, 4)},
        {"Callable": "N", "Call Date": "-", "Index Ratio": 0.0, "Spread": 0.0, "FX Rate": 1.0},
    ],
)
def test_columns_that_leave_the_bond_as_it_is(more):
    assert analytics(book(BOND | more))[0] == pytest.approx(PLAIN)


@pytest.mark.parametrize(
    ("row", "times"),
    [
        (but("face", **{"Par Value (000s)": 1000.0}), 1),
        (but("face", **{"Nominal (millones de RD$)": 2.5}), 2.5),
        (but(Factor=0.4), 0.4),
        (but(Factor=0.4, **{"Current Face": 4e5}), 0.4),
        (but(face=1000.0, Quantity=-300.0), -0.3),
        (but(face=-1e6, Side="Short"), -1),
        (but("face", Position=-2e6), -2),
        (but("face", Quantity=500.0, **{"Market Value": 5e5}), 0.5),
        (but("price", **{"Market Value": 9e5}), 0.9),
        (but("price", **{"Price (per 1,000)": 950.0}), 0.95),
        (but("price", **{"Yield (%)": 4.0}), 1),
        (but(Currency="USD", **{"Tipo de cambio": 60.0}), 60),
        (but(Name="TREASURY (CPI) NOTE", **{"Market Value": 1.3e6}), 1.3),
        (but(**{"Dirty Price": 125.0}), 1.25),
        (but(Type="TIPS", **{"Inflation Compensation": 2e5}), 1.2),
        (but(Type="Index-linked 8 months", price=240.0, index_ratio=2.2), 2.4),
        (but(Type="Index-linked", price=240.0, index_ratio=1.3, maturity=D(2064, 12, 31)), 3.12),
    ],
)
def test_columns_that_change_the_value(row, times):
    assert worth(row) == pytest.approx(times * 1e6)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        *(
            (but(Type=name), (name, "cannot value"))
            for name in ("Convertible Bond", "CMO", "Equity")
        ),
        (but(Type="MBS"), ("psa / cpr",)),
        (but(Type="Future"), ("ctd_coupon",)),
        (but(Type="Step-up"), ("coupon_schedule",)),
        (but(Convertible="Y"), ("cannot value",)),
        (but(Side="C"), ("side", "long, short")),
        (but(face=-1e6, Side="Long"), ("long", "negative")),
        (but(Leg="Short"), ("Leg:side", "ignore")),
        (but(Category="Floating Rate Note"), ("Category:type",)),
        (but(Type="TIPS"), ("index_ratio",)),
        (but(Type="Amortizing"), ("annuity or linear",)),
        (but(amortization="custom"), ("annuity, linear",)),
        (but(Spread="0.5%"), ("spread but no type",)),
        (but(Callable="Y", price=104.0), ("call_date",)),
        (but(Putable="Y"), ("put_date",)),
        (but(maturity="Perpetual"), ("perpetual with no call",)),
        (but(market="narnia"), ("us-treasury, gilt",)),
        (but(price=0.98), ("price_per=1",)),
        (but(price=9.8), ("price_per=10",)),
        (but(face=25.0, quantity=400.0, price=24.5), ("price_per=25",)),
        (but(**{"Market Value": 1.3e6}), ("1.3 times", "index_ratio")),
        (but("face", Quantity=500.0), ("faces_in=FACE",)),
        (but(face=5e6, Títulos=50_000.0), ("face_of=position",)),
        (but(first_coupon=D(2025, 12, 31)), ("issue_date",)),
        (but(first_coupon=D(2025, 6, 30), issue_date=D(2026, 1, 1)), ("in that order",)),
        (but(Precio=98.0), ("two columns for `price`", "headers=price:price")),
        (but(**{"TIPO VALOR": "91"}), ("coupon type",)),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_way_out(row, words):
    assert_refused(var(row), *words)
    assert all(word in " ".join(findings(book(row), severity="error")) for word in words)


def test_any_header_can_be_mapped_or_ignored():
    row = but("face", **{"Held, net": 1e6, "Tipo": "Disponible para la venta", "Leg": "Short"})
    assert var(row, options="headers=held, net:face, Tipo:ignore, Leg:side") == var(but(face=-1e6))
    assert_refused(var(BOND, options="headers=Nope:face"), "nope", "no such column")
    assert_refused(var(BOND, options="headers=face:size"), "size", "quantity")
    assert "Coupon ratio" in findings(book(but(**{"Coupon ratio": 2.0})), severity="warning")[0]


def test_a_distressed_price_stands_if_the_value_or_the_option_confirms_it():
    assert (
        worth(but(price=4.0, market_value=4e4))
        == worth(but(price=4.0), options="price_per=100")
        == pytest.approx(4e4)
    )


@pytest.mark.parametrize(
    ("pesos", "dollars", "total"),
    [
        ({"fx_rate": 1.0}, {"fx_rate": 60.0}, 61e6),
        ({}, {"fx_rate": 60.0}, 61e6),
        ({"fx_rate": 1 / 50}, {"fx_rate": 1.0}, 1.02e6),
        ({"fx_rate": 50.0}, {"fx_rate": 1.0}, 1.02e6),
        ({"fx_rate": 1.0, "market_value": 1e6}, {"fx_rate": 60.0, "market_value": 1e6}, 61e6),
    ],
)
def test_exchange_rates_either_way_up(pesos, dollars, total):
    assert worth(but(currency="RD$") | pesos, but(currency="Dólares") | dollars) == pytest.approx(
        total
    )


def test_a_funds_rate_that_divides_and_is_already_in_its_prices():
    shared = {"Currency": "USD", "YTM (%)": 4.0}
    dollars = but(**shared, **{"Market Currency": "USD", "FX Rate": 1.0, "Market Value": 1e6})
    euros = but(**shared, **{"Market Currency": "EUR", "FX Rate": 0.8, "Market Value": 1.25e6})
    for price in (100.0, 125.0):
        assert var(
            dollars, euros | {"price": price}, options="curve_currency=any"
        ) == pytest.approx(2.25 * var(BOND))


def test_currencies_are_seen_wherever_they_are():
    assert_refused(var(but(face="RD$ 6,000,000"), but(face="US$ 100,000")), "DOP", "USD")
    assert_refused(var(but(Denom="EUR"), but(Denom="USD")), "Denom:currency")
    assert_refused(
        var(
            but(currency="DOP", fx_rate=60.0),
            but(currency="USD", fx_rate=60.0),
            options="curve_currency=any",
        ),
        "the same",
    )
    assert_refused(
        var(but(currency="EUR"), but(currency="USD"), BOND, options="fx=EUR:1.1"), "no currency"
    )


def test_perpetuals():
    call = {"maturity": "PERP", "coupon": "6%", "call_date": D(2026, 12, 31)}
    bullet = one(TODAY, coupon="6%", maturity=D(2026, 12, 31), price=98)
    for row in (
        call,
        call | {"maturity": None},
        call | {"maturity": "9999-12-31", "type": "Variable"},
    ):
        assert one(TODAY, price=98, **row)["modified_duration"] == pytest.approx(
            bullet["modified_duration"]
        )
    for row in (call | {"price": 98, "type": "fixed"}, call | {"price": 75}):
        assert one(TODAY, **row)["yield_to_worst"] == pytest.approx(6 / row["price"], rel=1e-5)


def test_an_unpriced_callable_ends_where_the_curve_makes_it_cheaper():
    def value(coupon, maturity, **more):
        return column(
            xl.PortfolioRisk(
                book({"face": 100, "coupon": coupon, "maturity": maturity, **more}), CURVES
            ),
            "value",
        )[0]

    call, end = D(2027, 6, 15), D(2034, 6, 15)
    assert value("9%", end, call_date=call) == pytest.approx(value("9%", call))
    assert value("1%", end, call_date=call) == pytest.approx(value("1%", end))
    assert value("1%", end, put_date=call) == pytest.approx(value("1%", call))
    assert value("9%", end, call_date=D(2020, 6, 15)) == pytest.approx(value("9%", D(2025, 6, 15)))


@pytest.mark.parametrize("duration", [0.04, 2.5])
def test_a_funds_duration_shows_a_reset_or_a_call_that_no_column_does(duration):
    row = but(Duration=duration)
    assert analytics(book(row))[0]["modified_duration"] == pytest.approx(duration, abs=0.003)
    assert "publisher's duration" in findings(book(row), severity="warning")[0]
    assert var(but(Duration=0.0)) == var(BOND)


def test_a_funds_duration_shows_a_variable_coupon_that_is_still_fixed():
    assert one(TODAY, **but(Type="VARIABLE", Duration=4.0))["modified_duration"] == pytest.approx(4)
    assert one(TODAY, **but(Type="VARIABLE", Duration=6.1))["modified_duration"] < 0.25


def test_a_name_or_an_index_never_overrules_a_type():
    assert (
        one(TODAY, **but(Type="Fixed", Index="SOFR", Name="Floating Docks 4%"))["type"] == "fixed"
    )
    assert one(TODAY, **but(Issuer="CPI Property Group"))["type"] == "fixed"
    assert one(TODAY, **but(Subyacente="TIIE28"))["type"] == "floating"


def test_accrued_interest_shows_what_the_columns_leave_open():
    annual = one(D(2025, 9, 30), coupon="3.65%", maturity=D(2031, 12, 31), price=100, accrued=2.73)
    assert annual["accrued"] == pytest.approx(2.73)
    ex = one(D(2025, 6, 16), coupon="5%", maturity=D(2030, 6, 20), price=100, accrued=-0.054945)
    assert ex["modified_duration"] == pytest.approx(4.3867, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("accrued", 0.0, 0.7),
        ("ytm", 0.04, 0.045),
        ("duration", 6.05, 9.0),
        ("market_value", 1e6, 1.02e6),
    ],
)
def test_the_check_compares_us_with_the_publisher(name, right, wrong):
    assert f"Our `{name}` agrees with the publisher's." in findings(book(but(**{name: right})))
    result = xl.PortfolioCheck(book(but(**{name: right}), but(id="B", **{name: wrong})), CURVES)
    assert [row[:2] for row in result if row[0] != "note"][1:] == [["warning", "B"]] * 2
    assert f"Our `{name}` is" in result[2][2]


def test_accrued_interest_may_be_an_amount():
    row = but(maturity=D(2031, 9, 30), **{"Accrued Interest": 10_109.89})
    assert "Our `accrued` agrees with the publisher's." in findings(book(row))


BAD_ROWS = [
    BOND,
    but(id="old", maturity=D(2020, 1, 1)),
    but(id="odd", Type="CDS"),
    but(id="cut", coupon="#REF!"),
    but(id="E", face=6e6),
]


def test_every_bad_row_is_listed_and_can_be_left_out():
    table = book(*BAD_ROWS)
    errors = [row[1] for row in xl.PortfolioCheck(table, CURVES) if row[0] == "error"]
    assert errors == ["old", "odd", "cut"]
    assert_refused(var(*BAD_ROWS), "matured", "Unusable rows: 3", "bad_rows=skip")
    assert var(*BAD_ROWS, options="bad_rows=skip") == pytest.approx(7 * var(BOND))
    said = "Left out: 3 of 5 rows, 30.0% of the book"
    assert said in column(xl.PortfolioRisk(table, CURVES, None, 1, "bad_rows=skip"), "warning")[0]
    assert not findings(table, CURVES, "bad_rows=skip", "error")
    total = analytics(table, TODAY, None, "bad_rows=skip")[-1]
    assert total["dirty_value"] == pytest.approx(7e6)
    assert said in total["note"]
    assert len(findings(table, None, severity="error")) == 2  # with no date, nothing has matured


def write(path, rows):
    path.write_text(
        "\n".join(",".join("" if c is None else str(c) for c in row) for row in rows),
        encoding="utf-8",
    )
    return path


@pytest.mark.slow
def test_the_commands_list_bad_rows_and_can_leave_them_out(tmp_path):
    files = (
        "--bonds",
        write(tmp_path / "b.csv", book(*BAD_ROWS)),
        "--curves",
        write(tmp_path / "c.csv", CURVES),
    )
    refused = xlrates("var", *files)
    assert (refused.status, refused.out, refused.err.count("\n")) == (2, "", 3)
    report = json.loads(xlrates("var", *files, "--bad-rows", "skip", "--json").out)
    assert report["findings"][0]["finding"].startswith("Left out: 3 of 5 rows, 30.0%")
    assert xlrates("read", files[1]).status == 2
    assert len(xlrates("read", files[1], "--bad-rows", "skip").out.splitlines()) == 6
    assert (
        f"{report['methods']['historical']['var']:,.2f}"
        in built_workbook(*files, "--bad-rows", "skip")[1]
    )


def test_a_download_with_a_preamble_cash_sections_and_legal_text(tmp_path):
    lines = [
        "Sample fund", 'Holdings as of,"Jun 28, 2024"', 'Inception Date,"Jul 22, 2002"', "",
        "Name,Sector,Par Value,Market Value,Coupon,Maturity,Next Call Date",
        "ACME 4 31,Industrial,1000000,1000000,4,12/31/2031,",
        "TOTAL SA PERP,Energy,1000000,1000000,5,Perpetual,06/30/2027",
        "Floating rate notes",
        "BANK 26,Media,1000000,1000000,5,03/31/2026,",
        "Other",
        "US DOLLAR,Cash,,500,-,-,",
        "Total,,3000000,3000500,,,",
        "Holdings are subject to change, and no advice, in 2024, or later, to anyone, at all, ever",
    ]  # fmt: skip
    (path := tmp_path / "fund.csv").write_text("\n".join(lines))
    table = data.read_grid(path)
    *rows, total = analytics(table)
    assert [row["type"] for row in rows] == ["fixed", "fixed", "floating", "cash"]
    assert total["dirty_value"] == pytest.approx(3_000_500)
    assert "prices are of 2024-06-28" in " ".join(findings(table, severity="warning"))


def test_a_row_with_an_amount_in_any_column_is_not_lost():
    pool = {"id": "P", "Type": "CMO", "Current Face": 5e6}
    assert_refused(var(BOND, pool), "CMO")


def test_a_list_of_several_days_is_refused():
    assert_refused(
        var(but(**{"As Of Date": TODAY}), but(**{"As Of Date": D(2024, 11, 29)})), "several dates"
    )
    assert var(but(Date=TODAY), but(Date=D(2024, 11, 29))) == pytest.approx(2 * var(BOND))


def test_a_debt_offices_list_has_its_coupons_in_its_names():
    table = [
        ["Gilts", "ISIN Code", "Redemption Date", "Amount in Issue (£ million)"],
        ["4¼% Treasury Gilt 2032", "G1", D(2032, 6, 7), 2.0],
        ["0 1/8% Treasury Gilt 2028", "G2", D(2028, 1, 31), 1.0],
    ]
    found = data.read_bonds(table)
    assert (found.coupon.tolist(), found.face.tolist()) == ([0.0425, 0.00125], [2e6, 1e6])


@pytest.mark.parametrize("coupons", [[10.5, 12, 0.115], [4, 5, 0.045], [0.5, 4, 0.0425, 3]])
def test_a_decimal_among_percents_is_still_refused(coupons):
    assert_refused(var(*(but(coupon=coupon) for coupon in coupons)), "mixed")


def test_priced_bonds_of_other_issuers_need_to_know_which_curve():
    rates = [row[1:3] * 2 for row in CURVES[1:]]
    curves = daily_cells(["MH 1Y", "MH 9Y", "BCRD 1Y", "BCRD 9Y"], np.array(rates))
    table = book(but(issuer="ACME"))
    assert_refused(xl.PortfolioVaR(table, curves), "base_curve=MH")
    assert xl.PortfolioVaR(table, curves, None, None, 1, "base_curve=bcrd") == xl.PortfolioVaR(
        book(but(issuer="BCRD")), curves
    )
