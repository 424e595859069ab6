"""The thesis's two models: fitted to the user's rates, beside the estimates that it prints."""

from collections.abc import Mapping
from typing import NamedTuple

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.section import Report, Section
from xlrates_workbook.book.sheets.history_charts import columns_as_lines, over_dates
from xlrates_workbook.book.sheets.short_rate.model_blocks import HEADERS, estimates, whole_fit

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
FITTED = Message("fitted")
_METHODS = {"chen": ("3SLS", "FIML"), "cir": ("OLS",)}
_FIGURE = styles.shown_as("0.0000000") | styles.LINED


class Estimates(NamedTuple):
    in_use: Area  # a model block, whose values are blank while it should be fitted and is not
    fit: Area


def is_fitted(page: Report) -> str:
    """A formula for whether the user chose the fitted parameters over the printed ones."""
    return f"thesis_parameters={page.quoted(FITTED)}"


def three_factors(page: Report, row: int) -> Estimates:
    note = Message(
        "Parameters per observation, as in tables 3.1 and 3.2. No market quotes θ and σ: they are "
        "the mean and the standard deviation of the rate since the first date."
    )
    title = Message("The three-factor model's estimates")
    section = page.section(row, title, note, name="thesis_chen")
    call = 'FitShortRate(rates, "chen", thesis_method, thesis_options&"; burn_in="&thesis_burn_in'
    fit = whole_fit(section, title, f"{call})")
    corner = page.across(row + 3).cell()
    in_use = _table(section, corner, "chen", _CHEN, fit)
    title = Message("The rate, θ and σ")
    formats = [styles.DATE, *[styles.RATE] * 3]
    factors = section.long_table(f'{call}&"; bootstrap=0; output=factors")', formats, title=title)
    lines = columns_as_lines(factors, ("r", "θ", "σ"))
    series = over_dates(section, title, factors, lines, points=250)
    place = corner.cell(0, 6).sized(in_use.height + 1, 6)
    page.chart(place, title, *series, y_format="0%", x_dates=True)
    section.quote_warnings(fit)
    return Estimates(in_use, fit)


def cir(page: Report, row: int) -> Estimates:
    note = Message("By least squares on the same dates, as in table 5.1.")
    section = page.section(row, Message("CIR's estimates"), note, name="thesis_cir")
    fit = whole_fit(section, section.title, 'FitShortRate(rates, "cir", "ols", thesis_options)')
    in_use = _table(section, page.across(row + 3).cell(), "cir", _CIR, fit)
    section.quote_warnings(fit)
    return Estimates(in_use, fit)


def _table(
    section: Section, corner: Area, model: str, printed: Mapping[str, tuple[float, ...]], fit: Area
) -> Area:
    """Returns the block in use, which it names `thesis_<model>`."""
    page = section.page
    labels = (Message("Thesis, {method}", method=method) for method in _METHODS[model])
    page.headers(corner, [*HEADERS, *labels])
    block = corner.cell(1).sized(1 + len(printed), 2)
    page.text(block.cell(), "model", styles.LINED)
    page.text(block.cell(0, 1), model, styles.RIGHT | styles.LINED)
    for down, (name, values) in enumerate(printed.items(), 1):
        line = block.cell(down)
        style = styles.GENERAL | styles.LINED if name == "periods_per_year" else _FIGURE
        page.text(line, name, styles.LINED | {"shrink": True})
        estimates(section, line, fit, style)
        cells = [page.text(line.cell(0, n), v, style).relative for n, v in enumerate(values, 4)]
        of_thesis = f'IF(thesis_method="fiml", {cells[1]}, {cells[0]})' if cells[1:] else cells[0]
        chosen = f"IF({is_fitted(page)}, {line.cell(0, 2).relative}, {of_thesis})"
        page.formula(line.cell(0, 1), chosen, style | {"bold": True})
    page.draft.name(f"thesis_{model}", block)
    return block
