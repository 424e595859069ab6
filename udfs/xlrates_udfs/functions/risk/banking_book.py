"""Interest-rate risk in the banking book."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import risk
from xlrates.tables import Rows
from xlrates_udfs.cells import risk as shared
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Range, Text
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    number_option,
    switch_option,
)
from xlrates_udfs.cells.results import table
from xlrates_udfs.cells.risk import CurvesOrBlock
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import PORTFOLIO_RISK, worksheet_function
from xlrates_udfs.samples.risk import BANK, CURVES, LAST_DATE

Balance: TypeAlias = Annotated[
    Range,
    "A table of assets and liabilities, as bonds are, with side, and optionally core_share, "
    "core_maturity, prepayment, early_withdrawal and pass_through.",
]
_NOT_ASKED = "n/a"  # Basel asks for the income under the parallel shocks alone


FLOOR = number_option("floor", "No shock takes a rate under this, such as 0 or -1%. Default: none.")
BUCKETS = switch_option(
    "buckets", "With true, each cash flow is at its bucket's midpoint, and not at its own date."
)
STANDARD = choice_option(
    "standard",
    "basel (default), or eu: gains count by half, rates have a floor, and income is tested too.",
    ("basel", "eu"),
)
LADDER = choice_option(
    "by",
    "repricing (default), or liquidity: the cash flows of each currency, in its own amounts.",
    ("repricing", "liquidity"),
)


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example(
        (BANK, CURVES, "USD", "rates=zero"), 748142.397404, "Basel's formula", at=(1, 1)
    ),
    options=(
        shared.CAPITAL, FLOOR, BUCKETS, shared.CALIBRATION, *shared.SHOCK_SIZES, shared.SHOCKS,
        shared.DATE, shared.RATES, shared.BASE_CURVE, shared.STRICT, *shared.CURVE_MEANING,
        shared.WORST_DATE, STANDARD, *tables.BOOK_OPTIONS,
    ),
    cached=True,
)  # fmt: skip
def IRRBBReport(
    bonds: Balance,
    curves: CurvesOrBlock,
    currency_code: Annotated[Text, "The currency of the total, and of the rows that name none."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """A bank's loss of economic value and of a year's interest income under Basel's shocks.

    A loss is positive. With several currencies, only those that lose are added. The option
    capital, which is Tier 1, adds the outlier test.
    """
    from xlrates.risk.shocks import with_own_sizes

    own = [options[each] for each in shared.SHOCK_SIZES]
    shocks = with_own_sizes(options[shared.SHOCKS] or {}, currency_code, own)
    found = risk.irrbb_report(
        *shared.book(bonds, curves, options),
        currency_code,
        shared.settings(options),
        shocks=shocks,
        calibration=options.get(
            shared.CALIBRATION, "2016" if options[STANDARD] == "eu" else "2026"
        ),
        **options.keywords(FLOOR, BUCKETS, STANDARD),
    )
    total, scenarios = found.total, list(risk.BASEL_SCENARIOS)
    parts = {f" {name}": each for name, each in found.currencies.items()}
    columns: dict[str, Any] = {"scenario": scenarios}
    for suffix, (eve, nii) in ({"": total} | (parts if len(parts) > 1 else {})).items():
        columns[f"delta_eve{suffix}"] = eve
        columns[f"delta_nii{suffix}"] = nii.tolist() + [_NOT_ASKED] * (eve.size - nii.size)
    worst = [max(0.0, float(each.max())) for each in total]
    rows = [*table(columns), ["worst", *worst], ["economic_value", found.value]]
    if capital := options[shared.CAPITAL]:
        rows += [["share_of_capital", *(each / capital for each in worst)]]
        rows += [["outlier", found.is_outlier(capital)]]
        if found.standard == "eu":
            rows[-1].append(found.has_large_income_decline(capital))
    return [*rows, *shared.finding_rows(found.findings)]


@worksheet_function(
    PORTFOLIO_RISK,
    example=Example((BANK, LAST_DATE), -4_100_000.0, "Basel's formula", at=(1, 5)),
    options=(LADDER, *tables.BOND_OPTIONS),
    cached=True,
)
def RepricingGap(
    bonds: Balance,
    settlement: Annotated[Date, "The date of the balance sheet."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The principal that is repaid or takes a new rate in each of Basel's time buckets.

    Basel's notional repricing cash flow is the gap plus the net interest.
    """
    skips = tables.skips_bad_rows(options)
    book, date = tables.bonds(bonds, options), np.datetime64(settlement)
    if options[LADDER] == "liquidity":
        return _ladder_rows(risk.liquidity_ladder(book, date, skips))
    found = risk.repricing_gap(book, date, skips)
    columns = {
        "bucket": found.buckets,
        "midpoint": found.midpoints,
        "assets": found.assets,
        "liabilities": found.liabilities,
        "swaps": found.swaps,
        "gap": found.gap,
        "cumulative_gap": found.gap.cumsum(),
        "net_interest": found.net_interest,
    }
    return [*table(columns), *shared.finding_rows(found.findings)]


def _ladder_rows(found: "risk.LiquidityLadder") -> Rows:
    rows: Rows = []
    for code in found.contractual:
        columns: dict[str, Any] = {"currency": [code] * len(found.buckets), "bucket": found.buckets}
        for name, flows in (
            ("contractual", found.contractual[code]),
            ("behavioural", found.behavioural[code]),
        ):
            columns[f"{name}_inflows"], columns[f"{name}_outflows"] = flows
            columns[f"{name}_net"], columns[f"{name}_cumulative"] = flows.net, flows.net.cumsum()
        rows += table(columns)[bool(rows) :]
    return rows + shared.finding_rows(found.findings)
