"""JoinHistories, Sensitivities and PortfolioPositions, and blocks in the place of tables."""

import json

import numpy as np
import pytest

import xlrates_udfs as xl
from support.commands import xlrates
from support.oracles.risk import OracleBook
from support.pdf import pdf_pages
from support.samples import factor_books
from support.samples.holdings import book
from support.sheets import assert_refused, column
from xlrates_udfs.registry import FUNCTIONS
from xlrates_udfs.samples import risk as samples

COLUMNS, BOOK = factor_books.history(3, 120), factor_books.table(3)
CURVES, PESOS = factor_books.cells(COLUMNS), "base_currency=MXN"
TABLE = [["date", "1Y", "5Y", "10Y"], ["2024-12-31", 0.04, 0.043, 0.046]]
BLOCK = [
    ["curve", "zero"],
    *map(list, zip(TABLE[0][1:], TABLE[1][1:], strict=True)),
    ["rates", "yield"],
]
BONDS = samples.BOOK.rows()


def publishers():
    """Rates in percent, spreads in basis points, and an exchange rate under a publisher's code."""
    rates = {name: 100 * x for name, x in COLUMNS.items() if " " in name and "spread" not in name}
    spreads = {f"spread {name} (bp)": 1e4 * COLUMNS[f"spread {name}"] for name in ("A", "BBB")}
    prices = {"DEXMXUS": COLUMNS["USDMXN"], "EUR/USD": COLUMNS["EURUSD"]}
    return [factor_books.cells(each) for each in (rates, spreads, prices)]


def test_joined_histories_give_the_var_of_one_table():
    joined = xl.JoinHistories(*publishers(), None, "columns=DEXMXUS:USDMXN, EUR/USD")
    assert joined[0][-4:] == ["spread A", "spread BBB", "USDMXN", "EURUSD"]
    found = xl.PortfolioVaR(BOOK, joined, None, None, 1, PESOS)
    assert found == pytest.approx(xl.PortfolioVaR(BOOK, CURVES, None, None, 1, PESOS), rel=1e-9)


def test_a_joined_series_has_gaps_and_is_never_carried_forward():
    rates, spreads, _ = publishers()
    joined = xl.JoinHistories(rates, spreads[:5] + spreads[6:])
    assert column(joined, "spread A")[3:6] == pytest.approx(
        [COLUMNS["spread A"][3], "", COLUMNS["spread A"][5]]
    )
    assert_refused(xl.JoinHistories(rates, rates), "Two tables give")
    assert_refused(xl.JoinHistories(rates[:9], spreads[:1] + spreads[20:]), "none of the dates")


def test_the_command_joins_its_files_and_reports_every_kind_of_risk(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in ("bonds", "rates", "spreads", "fx")]
    for path, rows in zip(files, [BOOK, *publishers()], strict=True):
        path.write_text("\n".join(",".join("" if c is None else str(c) for c in r) for r in rows))
    curves = [part for path in files[1:] for part in ("--curves", path)]
    flags = (
        "--columns",
        "DEXMXUS:USDMXN, EUR/USD",
        "--base-currency",
        "MXN",
        "--method",
        "historical",
    )
    done = xlrates(
        "var", "--bonds", files[0], *curves, *flags, "--json", "--report", tmp_path / "r.pdf"
    )
    report = json.loads(done.out)
    assert (
        report["factors"],
        report["currency"],
        [gap["risk_type"] for gap in report["left_out"]],
    ) == (
        ["rates", "spread", "fx"],
        "MXN",
        ["spread"],  # of the priced bonds that have no rating
    )
    assert report["methods"]["historical"]["var"] == pytest.approx(
        xl.PortfolioVaR(BOOK, CURVES, None, None, 1, PESOS)
    )
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert text.index("interest rates, credit spreads, exchange rates") < text.index("Data used")
    assert all(f"Key rates: {name}" in text for name in factor_books.LEVELS)


def test_sensitivities_by_group_add_up_to_the_books():
    def totals(by):
        table, found = xl.Sensitivities(BOOK, CURVES, by, PESOS), {}
        assert table[0] == ["group", "kind", "name", "tenor", "currency", "delta"]
        for _, *factor, delta in (row for row in table[1:] if row[0] != "warning"):
            found[tuple(factor)] = found.get(tuple(factor), 0) + delta
        return {factor: delta for factor, delta in found.items() if delta}

    for by in ("Desk", "Desk, currency", "id", "risk_type"):
        assert totals(by) == pytest.approx(totals(None))
    assert_refused(xl.Sensitivities(BOOK, CURVES, "Mesa", PESOS), "Mesa", "Desk")


def test_the_example_of_sensitivities_is_quantlibs():
    oracle, rates = OracleBook(BONDS, samples.LAST_DATE), np.array(samples.CURVES.rows()[-1][1:])
    down, up = oracle.losses([2, 10], rates, [[0, -1e-6], [0, 1e-6]]).sum(axis=1)
    assert FUNCTIONS["Sensitivities"].example.expected == pytest.approx((up - down) * 50, rel=1e-7)


def test_positions_show_how_each_row_was_understood():
    table, rows = xl.PortfolioPositions(BOOK, CURVES, PESOS), factor_books.rows(3)
    header, *lines = table[: len(rows) + 1]
    assert header == [
        "id",
        "type",
        "currency",
        "value",
        "dv01",
        "spread_dv01",
        "curve",
        "spread_curve",
        "note",
    ]
    spreads = {"A2": "A", "BBB-": "BBB", None: ""}
    assert [(a[0], a[2], a[6], a[7]) for a in lines] == [
        (r["id"], r["currency"], r["curve"], spreads[r["rating"]]) for r in rows
    ]
    rates = xl.KeyRateDurations(BOOK, CURVES, PESOS)
    assert sum(line[4] for line in lines) == pytest.approx(sum(column(rates, "dv01")))
    assert sum(line[3] for line in lines) == pytest.approx(sum(column(rates, "exposure")))
    others = xl.KeyRateDurations(BOOK, CURVES, f"{PESOS}; factors=spread fx")
    assert column(others, "issuer") == ["spread A", "spread BBB", "EURMXN", "USDMXN"]


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("KeyRateDurations", ()),
        ("PortfolioShock", (0.01,)),
        ("IRRBBShocks", ("USD",)),
        ("Sensitivities", (None,)),
        ("PortfolioPositions", ()),
        ("PortfolioCheck", ()),
    ],
)
def test_a_block_serves_for_a_table_of_one_date(name, others):
    bonds = book(
        *(
            row | {"curve": None, "rating": None, "projection_curve": None}
            for row in factor_books.rows(3)
            if row["currency"] == "USD"
        )
    )
    from_table = getattr(xl, name)(bonds, TABLE, *others)
    assert isinstance(from_table, list), from_table
    assert getattr(xl, name)(bonds, BLOCK, *others, "date=2024-12-31") == from_table


def test_a_table_of_one_date_serves_for_a_block():
    assert xl.BondAnalytics(BONDS, "2024-12-31", TABLE) == xl.BondAnalytics(
        BONDS, "2024-12-31", BLOCK
    )
    zeros = xl.BondAnalytics(BONDS, "2024-12-31", TABLE, "rates=zero")
    assert zeros == xl.BondAnalytics(BONDS, "2024-12-31", BLOCK[:-1])
    assert xl.SwapRate(TABLE, "2024-12-31", "5Y", "sofr") == xl.SwapRate(
        BLOCK, "2024-12-31", "5Y", "sofr"
    )
    assert_refused(
        xl.BondAnalytics(BONDS, "2024-12-31", samples.CURVES.rows()), "one curve on one date"
    )
    assert_refused(xl.PortfolioVaR(BONDS, BLOCK, None, None, 1, "date=2024-12-31"), "past changes")
