"""A fitted model's curve against the market's, without and with a price of risk."""

import datetime as dt

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.charts import table_series
from xlrates_workbook.book.inputs import Inputs
from xlrates_workbook.book.page import lookup
from xlrates_workbook.book.section import MOST_WARNINGS, Report, Section
from xlrates_workbook.book.sheets.short_rate import model_blocks

_MATURITY = Message("Maturity, years")
_MODELS = ("vasicek", "cir", "jumps")
_LONGEST_FIT = 13  # the jump model's block, lambda and the diagnostics
_MOST_DAYS_APART = 100  # a quarterly history may end a quarter before the curve
_OF_TWO_MARKETS = Message(
    "It needs your rate history and your curves, and one of them is the example. Give both, with "
    "--rates and --curves or by importing them, and study the sheet Curves on Curves and PCA."
)
_OF_TWO_DATES = Message(
    "It needs a curve of the date on which the rate history ends, and they are months apart. Give "
    "rates and curves that end together."
)


def lay_out(page: Report, row: int, maturities: Area) -> None:
    note = Message(
        "A history gives the real drift, but prices also pay for risk. lambda is fitted to the "
        "latest curve of the sheet Curves and PCA, which must be of the same market."
    )
    section = page.section(row, Message("The price of risk"), note, name="price_of_risk")
    if reason := _mismatch(page.inputs):
        section.start_off(reason)
    # The results also wait for data that suit, which the status line then asks for.
    section.guard = _readiness(section)
    corner = page.across(row + 3).cell()
    chosen = model_blocks.choice(page, corner.sized(1, 3), "vasicek", _MODELS)
    market = _market(section)
    table = corner.cell(4).sized(maturities.height + 1, 4)
    years, yields = table.body().column(0), table.body().column(1)
    fit = section.room(_LONGEST_FIT + MOST_WARNINGS, 2)
    call = f'FitPriceOfRisk({chosen}, {years}, {yields}, "units=decimal")'
    section.growing_table(fit, call, styles.BLOCK, header=False)
    figures = {"lambda": "lambda", "rmse_bp": Message("RMSE, bp")}
    for down, (key, label) in enumerate(figures.items(), 1):
        page.text(corner.cell(down), label, {"indent": 1})
        section.formula(corner.cell(down, 2), lookup(f'"{key}"', fit, 2), styles.TWO_PLACES)
    labels = [_MATURITY, Message("Market"), Message("No lambda"), Message("With lambda")]
    page.headers(table, labels, styles.RIGHT)
    for down in range(maturities.height):
        maturity = maturities.cell(down).relative
        page.formula(years.cell(down), maturity, styles.TWO_PLACES | styles.LINED)
        for across, block in enumerate((market, chosen, fit), 1):
            call = f"ModelYield({block}, {maturity})"
            section.formula(years.cell(down, across), call, styles.RATE | styles.LINED)
    lines = table_series(table, {1: styles.NAVY, 2: styles.TEAL, 3: styles.AMBER})
    place = corner.cell(0, 5).sized(table.height + 4, 7)
    page.chart(place, Message("The model against the market"), *lines, x_title=_MATURITY)
    section.quote_warnings(fit)


def _mismatch(inputs: Inputs) -> Message | None:
    """What `_readiness` would find in the workbook as it is built."""
    curves = inputs.yields or inputs.curves
    if (inputs.rates.credit is None) != (curves.credit is None):
        return _OF_TWO_MARKETS
    last_rate, last_curve = inputs.rates.rows[-1][0], curves.rows[-1][0]
    if isinstance(last_rate, dt.date) and isinstance(last_curve, dt.date):
        return _OF_TWO_DATES if abs((last_rate - last_curve).days) > _MOST_DAYS_APART else None
    return None


def _readiness(section: Section) -> str:
    """Warns while the rates and the curve do not go together. Returns a name for when they do."""
    last_rate = "MIN(MAX(INDEX(rates, 0, 1)), fit_last_date)"
    is_apart = f"ABS({last_rate}-INDEX(latest_curve, 2, 1))>{_MOST_DAYS_APART}"
    no_curve = Message("There is no curve: see Nelson-Siegel, on the sheet Curves and PCA.")
    faults = {
        "is_example_rates<>is_example_study": _OF_TWO_MARKETS,
        "COUNT(latest_curve)<5": no_curve,
        f"IFERROR(AND(columns_rates>1, {is_apart}), FALSE)": _OF_TWO_DATES,
    }
    for condition, warning in faults.items():
        section.warn(condition, section.page.quoted(warning))
    is_ready = f"AND({section.is_on}, NOT(OR({', '.join(faults)})))"
    return section.page.draft.name("price_of_risk_ready", is_ready)


def _market(section: Section) -> Area:
    """Ho-Lee reprices any curve, so its yields are the zero rates, even of a par curve."""
    workings = section.page.workings
    fixed: dict[str, float | str] = {"model": "ho-lee", "sigma": 0.0, "curve": "nelson-siegel"}
    names = ("beta0", "beta1", "beta2", "tau")
    linked = {name: f"INDEX(latest_curve, {row}, 1)" for row, name in enumerate(names, 3)}
    linked["rates"] = 'IF(study_quotes="par", "yield", "zero")'
    block = workings.room(Message("The market's curve"), len(fixed) + len(linked), 2)
    for down, name in enumerate([*fixed, *linked]):
        workings.text(block.cell(down), name)
        if name in fixed:
            workings.text(block.cell(down, 1), fixed[name])
        else:
            section.formula(block.cell(down, 1), linked[name], styles.GENERAL)
    return block
