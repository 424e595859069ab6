"""What must hold for any mixed book."""

import random

import numpy as np
import pytest

import xlrates_udfs as xl
from support.samples.holdings import CURVES, TODAY, analytics, book, findings, mixed_book
from support.sheets import assert_refused, column
from xlrates import InputError, bonds, data
from xlrates.portfolio.settings import METHODS

BOOK = mixed_book(40)
HEADER, ROWS = BOOK[0], BOOK[1:]
SETTINGS = ["", "rates=zero", "rates=par", "valuation=delta-gamma; mapping=duration; weights=clean"]
ANY_SETTINGS = pytest.mark.parametrize("options", SETTINGS)


def var(table, options="", method=None):
    found = xl.PortfolioVaR(table, CURVES, None, method, 1, options)
    assert isinstance(found, float), found
    return found


def changed(row, **cells):
    return [
        cells[name](cell) if name in cells else cell for name, cell in zip(HEADER, row, strict=True)
    ]


@ANY_SETTINGS
@pytest.mark.parametrize("method", METHODS)
def test_a_long_and_the_same_short_have_no_risk(method, options):
    opposite = [changed(row, side={"long": "Venta", "short": "B"}.get) for row in ROWS]
    assert abs(var([*BOOK, *opposite], options, method)) < 1e-9 * var(BOOK, options, method)


@ANY_SETTINGS
def test_splitting_rows_and_shuffling_or_adding_columns_change_nothing(options):
    draw, expected = random.Random(options), var(BOOK, options)
    parts = [
        changed(row, face=lambda face, share=share: face * share)
        for row in ROWS
        for share in (0.25, 0.75)
    ]
    assert var([HEADER, *draw.sample(parts, len(parts))], options) == pytest.approx(
        expected, rel=1e-11
    )
    wider = [[*HEADER, "Score", "Sector"], *([*row, draw.random(), "AA"] for row in ROWS)]
    order = draw.sample(range(len(wider[0])), len(wider[0]))
    shuffled = [[row[at] for at in order] for row in wider]
    assert var(shuffled, options) == expected
    assert "Columns not used: Score." in findings(shuffled)


@ANY_SETTINGS
@pytest.mark.parametrize("by", ["bond", "tenor"])
@pytest.mark.parametrize("method", METHODS)
def test_contributions_add_up(method, by, options):
    parts = xl.VaRContributions(BOOK, CURVES, None, method, 1, f"by={by}; {options}")
    assert sum(column(parts, "var")) == pytest.approx(var(BOOK, options, method), rel=1e-9)


@pytest.mark.parametrize("options", SETTINGS[:3])
def test_a_priced_book_is_worth_its_prices_on_any_curve(options):
    values = column(xl.PortfolioRisk(BOOK, CURVES, None, 1, options), "value")
    assert values[0] == pytest.approx(analytics(BOOK)[-1]["dirty_value"], rel=1e-12)


def test_duration_and_convexity_are_the_derivatives_of_the_losses():
    total = analytics(BOOK, options="floaters=reset")[-1]
    at_yields = "rates=yield; floaters=reset; worst_date=fixed"
    down, up = column(xl.PortfolioShock(BOOK, CURVES, [[-1e-5, 1e-5]], at_yields), "full")
    assert (up - down) / 2e-5 == pytest.approx(1e4 * total["dv01"], rel=1e-7)
    assert -(up + down) / 1e-10 == pytest.approx(
        total["convexity"] * total["dirty_value"], rel=1e-4
    )


@pytest.mark.parametrize("reach", [0.0004, 0.004, 0.02, 0.3])
def test_many_scenarios_give_what_each_gives_alone(reach):
    shifts = np.linspace(-min(reach, 0.05), reach, 41).tolist()
    together = column(xl.PortfolioShock(BOOK, CURVES, [shifts]), "full")
    alone = [column(xl.PortfolioShock(BOOK, CURVES, shift), "full")[0] for shift in shifts[::8]]
    assert together[::8] == pytest.approx(alone, rel=1e-11, abs=1e-6)


@pytest.mark.parametrize("basis", [0, 1, 2, 3, 4, "bono-m"])
def test_listed_payments_and_the_closed_form_agree_on_plain_bonds(basis):
    plain = [
        {name: row[HEADER.index(name)] for name in ("face", "coupon", "maturity", "price")}
        | {"basis": basis}
        for row in ROWS[::10]
    ]
    plain += [
        plain[0] | {"maturity": day, "price": 100}
        for day in ("2025-03-31", "2025-08-31", "2028-02-29")
    ]
    listed = [row | {"market": "dominican"} for row in plain]
    for found, expected in zip(analytics(book(*listed)), analytics(book(*plain)), strict=True):
        numbers = {name: cell for name, cell in expected.items() if isinstance(cell, float)}
        assert {name: found[name] for name in numbers} == pytest.approx(numbers, rel=1e-10)


def test_the_principal_of_every_bond_adds_up_to_its_face():
    paid, owed = xl.BondCashFlows(BOOK, TODAY), {}
    for name, _, _, principal in paid[1:]:
        owed[name] = owed.get(name, 0) + principal
    for row in (dict(zip(HEADER, row, strict=True)) for row in ROWS):
        sign = -1 if row["side"] == "short" else 1
        assert owed[row["id"]] == pytest.approx(sign * row["face"] * (row["index_ratio"] or 1))


def test_every_other_risk_function_takes_a_mixed_book():
    for result in (
        xl.IRRBBShocks(BOOK, CURVES, "USD"),
        xl.KeyRateDurations(BOOK, CURVES, "rates=par"),
        xl.VaRBacktest(BOOK, CURVES, None, None, "window=280"),
    ):
        assert isinstance(result, list), result
        assert not [cell for row in result for cell in row if str(cell).startswith("#")]


def test_no_cell_is_too_long_for_excel():
    wide = [[*HEADER, *(f"Analytic {n}" for n in range(80))], *([*row, *range(80)] for row in ROWS)]
    for result in (
        xl.PortfolioRisk(wide, CURVES),
        xl.PortfolioCheck(wide, CURVES),
        xl.BondAnalytics(wide, TODAY, None, "columns=all"),
    ):
        assert max(len(cell) for row in result for cell in row if isinstance(cell, str)) <= 255
    assert "Analytic 79" in " ".join(findings(wide))


def test_the_curve_can_replace_the_prices():
    priced = book({"face": 1e6, "coupon": 0.05, "maturity": "2031-05-15", "price": 70})
    assert var(priced, "mark=curve") == var([row[:3] for row in priced]) > var(priced)
    assert_refused(xl.PortfolioVaR(BOOK, CURVES, None, None, 1, "mark=curve"), "has no curve")


def test_the_closed_form_flows_refuse_what_they_cannot_hold():
    assert bonds.book_flows(data.read_bonds(BOOK[:2]), TODAY).count.size == 1
    with pytest.raises(InputError, match=r"Row 3 .* not a plain bond"):
        bonds.book_flows(data.read_bonds(BOOK[:3]), TODAY)
