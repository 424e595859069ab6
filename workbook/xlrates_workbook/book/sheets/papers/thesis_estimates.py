"""The thesis's two models: fitted to the user's rates, beside the estimates that it prints."""

from collections.abc import Mapping
from typing import NamedTuple

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.page import Page, lookup
from xlrates_workbook.book.section import Section, section_across
from xlrates_workbook.book.sheets.details import Details
from xlrates_workbook.book.sheets.history_charts import columns_as_lines, over_dates
from xlrates_workbook.book.sheets.short_rate.model_blocks import whole_fit
from xlrates_workbook.book.sheets.workings import Workings

# Tables 3.1 and 3.2, by 3SLS and by FIML, and the starting values of section 4.3. The thesis
# simulates with independent shocks.
_CHEN = {
    "r0": (0.0702, 0.0702),
    "kappa": (0.151545, 0.151299),
    "kappa_r": (1 - 0.828704, 1 - 0.828930),
    "gamma": (0.052276, 0.052262),
    "theta0": (0.07912, 0.07912),
    "nu": (0.001744, 0.001774),
    "theta_bar": (0.05, 0.0506764),
    "zeta": (0.00011, 0.00011),
    "sigma0": (0.01658, 0.01658),
    "mu": (0.009558, 0.009675),
    "sigma_bar": (0.0088721, 0.0089096),
    "eta": (0.000237, 0.000237),
    **dict.fromkeys(("rho_wv", "rho_wu", "rho_vu"), (0.0, 0.0)),
    "periods_per_year": (365.0, 365.0),
}
# Table 5.1.
_CIR = {
    "r0": (0.0702,),
    "kappa": (0.01839,),
    "theta": (0.073953,),
    "sigma": (0.005338,),
    "periods_per_year": (365.0,),
}
_FIGURE = styles.shown_as("0.0000000") | styles.LINED


class Choices(NamedTuple):
    """Formulas for what the user has chosen."""

    is_fitted: str
    method: str
    burn_in: str
    options: str  # of both fits


class Estimates(NamedTuple):
    in_use: Area  # a model block, whose values are blank while it should be fitted and is not
    fit: Area


def three_factors(
    page: Page, workings: Workings, details: Details, row: int, choices: Choices
) -> Estimates:
    note = Message(
        "Parameters per observation, as in tables 3.1 and 3.2. No market quotes θ and σ: they are "
        "the mean and the standard deviation of the rate since the first date."
    )
    title = Message("The three-factor model's estimates")
    section = section_across(page, row, title, note, name="thesis_chen", topic="thesis")
    call = f'FitShortRate(rates, "chen", {choices.method}, {choices.options}'
    call += f'&"; burn_in="&{choices.burn_in}'
    fit = whole_fit(section, workings, title, f"{call})")
    corner = page.across(row + 3).cell()
    in_use = _table(section, corner, "chen", ("3SLS", "FIML"), _CHEN, fit, choices)
    title = Message("The rate, θ and σ")
    formats = [styles.DATE, *[styles.RATE] * 3]
    factors = details.table(section, title, f'{call}&"; bootstrap=0; output=factors")', formats)
    lines = columns_as_lines(factors, ("r", "θ", "σ"))
    series = over_dates(workings, title, factors, lines, points=250, section=section)
    place = corner.cell(0, 6).sized(in_use.height + 1, 6)
    page.chart(place, title, *series, y_format="0%", x_dates=True)
    section.quote_warnings(fit)
    section.finish()
    return Estimates(in_use, fit)


def cir(page: Page, workings: Workings, row: int, choices: Choices) -> Estimates:
    note = Message("By least squares on the same dates, as in table 5.1.")
    title = Message("CIR's estimates")
    section = section_across(page, row, title, note, name="thesis_cir", topic="thesis")
    call = f'FitShortRate(rates, "cir", "ols", {choices.options})'
    fit = whole_fit(section, workings, title, call)
    in_use = _table(section, page.across(row + 3).cell(), "cir", ("OLS",), _CIR, fit, choices)
    section.quote_warnings(fit)
    section.finish()
    return Estimates(in_use, fit)


def _table(
    section: Section,
    corner: Area,
    model: str,
    methods: tuple[str, ...],
    printed: Mapping[str, tuple[float, ...]],
    fit: Area,
    choices: Choices,
) -> Area:
    """Returns the block in use, which it names `thesis_<model>`."""
    page = section.page
    labels = ["", Message("In use"), Message("Estimate"), Message("Std. error")]
    page.headers(corner, [*labels, *(Message("Thesis, {method}", method=m) for m in methods)])
    block = corner.cell(1).sized(1 + len(printed), 2)
    page.text(block.cell(), "model", styles.LINED)
    page.text(block.cell(0, 1), model, styles.RIGHT | styles.LINED)
    for down, (name, values) in enumerate(printed.items(), 1):
        line = block.cell(down)
        style = styles.GENERAL | styles.LINED if name == "periods_per_year" else _FIGURE
        page.text(line, name, styles.LINED | {"shrink": True})
        estimate, _ = (
            section.formula(
                line.cell(0, across), f'IFERROR({lookup(line.relative, fit, across)}, "")', style
            )
            for across in (2, 3)
        )
        cells = [page.text(line.cell(0, n), v, style).relative for n, v in enumerate(values, 4)]
        of_thesis = (
            f'IF({choices.method}="fiml", {cells[1]}, {cells[0]})' if cells[1:] else cells[0]
        )
        chosen = f"IF({choices.is_fitted}, {estimate.relative}, {of_thesis})"
        page.formula(line.cell(0, 1), chosen, style | {"bold": True})
    page.draft.name(f"thesis_{model}", block)
    return block
