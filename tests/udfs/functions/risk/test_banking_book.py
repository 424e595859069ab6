"""A small bank, against its cash flows written out one by one after the Basel Committee (2016)."""

import csv
import datetime as dt
import math

import pytest

import xlrates_udfs as xl
from support.needs import shared_data
from support.sheets import assert_refused, column
from xlrates_udfs.registry import FUNCTIONS
from xlrates_udfs.samples.risk import BANK, CURVES, LAST_DATE

TODAY = dt.date(2025, 1, 15)
HEADER = [
    "id", "type", "side", "face", "coupon", "maturity", "frequency", "basis", "spread",
    "core_share", "core_maturity", "prepayment", "early_withdrawal", "currency",
]  # fmt: skip
ZEROS = [["date", "1Y", "10Y"], [TODAY, 0.03, 0.048]]
PREPAYMENT = (1, 0.8, 1.2, 0.8, 1.2, 0.8, 1.2)
WITHDRAWAL = (1, 1.2, 0.8, 0.8, 1.2, 1.2, 0.8)


def book(*rows):
    used = [name for name in HEADER if any(name in row for row in rows)]
    return [used, *([row.get(name) for name in used] for row in rows)]


def position(kind, side, face, coupon=None, maturity=None, **more):
    dated = {"frequency": 1, "basis": 0} if maturity else {}
    named = {"type": kind, "side": side, "face": face, "coupon": coupon, "maturity": maturity}
    return {"id": kind, **named, **dated, **more}


def years(*date):
    return (dt.date(*date) - TODAY).days / 365


LOAN = position("fixed", "asset", 1000, 0.07, dt.date(2028, 1, 15), prepayment=0.1)
SMALL_BANK = book(
    LOAN,
    position("floating", "asset", 500, 0.05, dt.date(2026, 1, 15), frequency=2, spread=0.01),
    position("cash", "asset", 100),
    position("transactional deposit", "liability", 600, core_share=0.95, core_maturity=7),
    position("retail deposit", "liability", 300, 0.01, core_share=0.6, core_maturity=1.5),
    position("fixed", "liability", 400, 0.03, dt.date(2026, 1, 15), early_withdrawal=0.1),
)


def small_banks_flows(scenario):
    """Years, principal and interest. Scenario 0 is today's."""
    night, (one, two, three) = 1 / 365, (years(year, 1, 15) for year in (2026, 2027, 2028))
    left = [1000 * (1 - 0.1 * PREPAYMENT[scenario]) ** t for t in (0, one, two)]
    taken = 400 * 0.1 * WITHDRAWAL[scenario]
    return [
        (one, left[0] - left[1], 0.07 * left[0]),
        (two, left[1] - left[2], 0.07 * left[1]),
        (three, left[2], 0.07 * left[2]),
        (years(2025, 7, 15), 500, 12.5),
        (one, 0, 500 * 0.01 / 2),  # the spread does not reprice
        (night, 100, 0),
        (night, -60, 0),  # capped at 90% and five years
        (5, -540, 0),
        (night, -120, 0),
        (1, 0, -1.8),
        (1.5, -180, -0.9),
        (night, -taken, 0),
        (one, taken - 400, 0.03 * (taken - 400)),
    ]


def shock(scenario, t, sizes=(0.02, 0.03, 0.0225)):
    short, long = sizes[1] * math.exp(-t / 4), sizes[2] * (1 - math.exp(-t / 4))
    twists = 0.9 * long - 0.65 * short, 0.8 * short - 0.6 * long
    return (0, sizes[0], -sizes[0], *twists, short, -short)[scenario]


def plain_losses(flows, zero=lambda t: 0.03 + 0.002 * min(max(t - 1, 0), 9), floor=-1, slot=float):
    def rate(s, t):
        return max(zero(t) + shock(s, t), min(floor, zero(t)))

    values, incomes = [], []
    for s in range(7):
        slotted = [(slot(t), p, i) for t, p, i in flows(s)]
        values.append(sum((p + i) * math.exp(-rate(s, t) * t) for t, p, i in slotted))
        incomes.append(sum(p * (rate(s, t) - zero(t)) * (1 - t) for t, p, _ in slotted if t < 1))
    return [values[0] - value for value in values[1:]], [-incomes[1], -incomes[2]]


def report(bonds, options="", curves=ZEROS, code="USD"):
    table = xl.IRRBBReport(bonds, curves, code, f"rates=zero; {options}")
    assert isinstance(table, list), table
    return table


def losses(table, at=1):
    return [row[at] for row in table[1:7]], [row[at + 1] for row in table[1:3]]


def labelled(table, label):
    return [row[1] for row in table if row[0] == label]


def assert_losses(table, expected):
    for found, plain in zip(losses(table), expected, strict=True):
        assert found == pytest.approx(plain, rel=1e-10)


def test_a_small_bank_flow_by_flow():
    table = report(SMALL_BANK)
    assert table[0] == ["scenario", "delta_eve", "delta_nii"]
    assert_losses(table, plain_losses(small_banks_flows))
    assert "Basel's caps" in labelled(table, "warning")[0]


def test_the_functions_example():
    dates = [dt.date(2025 + half // 2, 12 if half % 2 else 6, 27) for half in range(10)]
    flows = [((day - LAST_DATE).days / 365, 1e7 * (day == dates[-1]), 3e5) for day in dates]
    _, short, long = CURVES.rows()[-1]
    expected = plain_losses(
        lambda _: [*flows, (1 / 365, -4.1e6, 0), (2, -4.1e6, 0)],
        lambda t: short + (long - short) * max(t - 2, 0) / 8,
    )
    assert expected[0][0] == pytest.approx(FUNCTIONS["IRRBBReport"].example.expected)
    assert_losses(report(BANK.rows(), curves=CURVES.rows()), expected)


def test_a_floor_holds_shocked_rates_and_raises_none():
    low = [["date", "1Y", "10Y"], [TODAY, -0.005, 0.013]]
    expected = plain_losses(small_banks_flows, lambda t: -0.005 + 0.002 * max(t - 1, 0), floor=0)
    assert_losses(report(SMALL_BANK, "floor=0; units=decimal", low), expected)
    assert_refused(xl.IRRBBReport(SMALL_BANK, ZEROS, "USD", "floor=1%"), "no floor above zero")


def test_buckets_put_each_flow_at_its_midpoint():
    def midpoint(t):
        ends = {0.003: 0.0028, 0.5: 0.375, 1: 0.875, 1.5: 1.25, 2: 1.75, 3: 2.5, 5: 4.5}
        # 547.5 days are past eighteen calendar months.
        return 1.75 if t == 1.5 else next(middle for end, middle in ends.items() if t <= end)

    assert_losses(
        report(SMALL_BANK, "buckets=true"), plain_losses(small_banks_flows, slot=midpoint)
    )


@pytest.mark.parametrize(("share", "is_outlier"), [(0.1501, True), (0.1499, False)])
def test_the_outlier_test(share, is_outlier):
    worst = max(plain_losses(small_banks_flows)[0])
    table = report(SMALL_BANK, f"capital={worst / share}")
    assert labelled(table, "share_of_capital") == [pytest.approx(share)]
    assert labelled(table, "outlier") == [is_outlier]


def test_a_gain_in_one_currency_offsets_no_loss_in_another():
    due = dt.date(2030, 1, 15)
    bonds = book(
        position("zero", "asset", 2000, 0, due, currency="MXN"),
        position("zero", "liability", 100, 0, due, currency="USD"),
    )
    curves = [["date", "MXN 5Y", "USD 5Y"], [TODAY, 0.09, 0.04]]
    table, t = report(bonds, "fx=USD:20", curves, "MXN"), years(2030, 1, 15)
    pesos, dollars = (
        [face * math.exp(-rate * t) * -math.expm1(-shock(s, t, sizes) * t) for s in range(1, 7)]
        for face, rate, sizes in (
            (2000, 0.09, (0.04, 0.05, 0.02)),
            (-2000, 0.04, (0.02, 0.03, 0.0225)),
        )
    )
    assert table[0][3::2] == ["delta_eve MXN", "delta_eve USD"]
    assert losses(table, 3)[0] == pytest.approx(pesos)
    assert losses(table, 5)[0] == pytest.approx(dollars)
    assert losses(table)[0] == pytest.approx(
        [max(a, 0) + max(b, 0) for a, b in zip(pesos, dollars, strict=True)]
    )
    assert "One curve discounts MXN, USD" in str(
        report(bonds, "fx=USD:20; curve_currency=any", code="MXN")
    )
    assert_refused(xl.IRRBBReport(bonds, curves, "MXN"), "fx_rate")
    assert_refused(xl.IRRBBReport(bonds, curves, "EUR", "fx=USD:20"), "are in MXN")


def test_all_21_currencies_have_the_published_shocks():
    with shared_data("published/irrbb_shocks_2024.csv").open() as file:
        _, *rows = csv.reader(file)
    assert len(rows) == 21
    for code, *sizes in rows:
        own = f"shocks=DOP:{'/'.join(sizes)}"
        assert losses(report(book(LOAN), code=code)) == losses(report(book(LOAN), own, code="DOP"))
    assert_refused(xl.IRRBBReport(book(LOAN), ZEROS, "DOP"), "shocks=DOP:400/500/300")
    assert_refused(xl.IRRBBReport(book(LOAN), ZEROS, "USD", "shocks=DOP:1/2/3"), "no row")


def test_bonds_and_swaps_lose_what_irrbb_shocks_says():
    bond = position("fixed", "asset", 1000, 0.04, dt.date(2032, 1, 15))
    hedged = book(bond, position("swap", "pay", 1000, 0.04, dt.date(2032, 1, 15)))
    alone = column(xl.IRRBBShocks(book(bond), ZEROS, "USD", "rates=zero"), "loss")
    assert losses(report(book(bond)))[0] == pytest.approx(alone, rel=1e-10)
    net = column(xl.IRRBBShocks(hedged, ZEROS, "USD", "rates=zero"), "loss")
    assert losses(report(hedged))[0] == pytest.approx(net, abs=1e-3 * alone[0])
    assert abs(net[0]) < 0.01 * alone[0]


def test_a_curve_block_gives_what_its_history_does():
    block = [["curve", "zero"], ["1Y", 0.03], ["10Y", 0.048]]
    table = xl.IRRBBReport(SMALL_BANK, block, "USD", f"date={TODAY}")
    assert_losses(table, plain_losses(small_banks_flows))


def test_the_gap_has_each_flow_in_its_bucket():
    header, *rows = xl.RepricingGap(SMALL_BANK, TODAY)
    gap = {row[0]: dict(zip(header, row, strict=True)) for row in rows[:19]}
    expected = {
        "O/N": (100, 220), "3M - 6M": (500, 0), "9M - 1Y": (100, 360), "1.5Y - 2Y": (90, 180),
        "2Y - 3Y": (810, 0), "4Y - 5Y": (0, 540),
    }  # fmt: skip
    for name, row in gap.items():
        assert (row["assets"], row["liabilities"]) == pytest.approx(expected.get(name, (0, 0))), (
            name
        )
    assert gap["> 20Y"]["cumulative_gap"] == pytest.approx(1600 - 1300)
    interest = sum(flow[2] for flow in small_banks_flows(0))
    assert sum(row["net_interest"] for row in gap.values()) == pytest.approx(interest)


def test_a_swap_moves_principal_from_one_bucket_to_another():
    swap = position("swap", "pay", 1000, 0.04, dt.date(2032, 1, 15))
    moved = [row[4] for row in xl.RepricingGap(book(swap), TODAY)[1:20]]
    assert (moved[0], moved[12], sum(map(abs, moved))) == pytest.approx((1000, -1000, 2000))


def test_a_book_in_many_parts_is_the_sum_of_its_rows():
    many = [SMALL_BANK[0], *SMALL_BANK[1:] * 2_100]
    eve, nii = plain_losses(small_banks_flows)
    found = losses(report(many))
    assert found[0] + found[1] == pytest.approx([2_100 * each for each in eve + nii], rel=1e-8)


def test_other_functions_refuse_behaviour_that_they_would_ignore():
    assert_refused(
        xl.IRRBBShocks(SMALL_BANK, ZEROS, "USD"), "Only the functions of the banking book"
    )
