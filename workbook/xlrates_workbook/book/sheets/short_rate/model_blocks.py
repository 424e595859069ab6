"""A short-rate model on its sheet: the parameters in use, beside their estimates."""

from collections.abc import Sequence
from typing import NamedTuple

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles, validation
from xlrates_workbook.book.draft import Draft, Style
from xlrates_workbook.book.page import Place, lookup, nested_ifs
from xlrates_workbook.book.section import MOST_WARNINGS, Report, Section


class Model(NamedTuple):
    title: str
    name: str
    options: str
    # In use only while the history cannot be fitted, which the sheet then says.
    placeholders: dict[str, float]


_VASICEK = {"r0": 0.05, "kappa": 0.3, "theta": 0.05, "sigma": 0.01}
_JUMPS = {"jump_intensity": 1.0, "jump_mean": 0.0025, "jump_sd": 0.005}
_CHEN = {
    "r0": 0.05, "kappa": 0.3, "kappa_r": 0.3, "gamma": 0.3, "theta0": 0.05, "nu": 0.1,
    "theta_bar": 0.05, "zeta": 0.01, "sigma0": 0.02, "mu": 0.1, "sigma_bar": 0.02, "eta": 0.01,
    "rho_wv": 0.0, "rho_wu": 0.0, "rho_vu": 0.0,
}  # fmt: skip
MODELS = {
    "vasicek": Model("Vasicek", "vasicek", "", _VASICEK),
    "cir": Model("CIR", "cir", "", _VASICEK | {"sigma": 0.05}),
    "chen": Model("Chen", "chen", "", _CHEN),
    "jumps": Model(Message("Jumps"), "vasicek", "jumps=likelihood; ", _VASICEK | _JUMPS),
}

HEADERS = "", Message("In use"), Message("Estimate"), Message("Std. error")
_RATES = ("r0", "theta", "theta0", "theta_bar", "jump_mean")
_LONGEST_FIT = 2 + len(_CHEN) + 13 + MOST_WARNINGS  # with periods_per_year and the diagnostics


def fitted_model(page: Report, key: str, corner: Area, status: Area) -> None:
    """Four columns from `corner`. Names the block in use `<key>_model`."""
    model = MODELS[key]
    section = page.section_under(corner.sized(1, 4), status, model.title, key, topic="fits")
    title = Message("{model}: the whole fit", model=model.title)
    options = f'"{model.options}"&fit_options'
    fit = whole_fit(section, title, f'FitShortRate(rates, "{model.name}", , {options})')
    page.headers(corner.cell(1), HEADERS)
    block = corner.cell(2).sized(1 + len(model.placeholders), 2)
    page.text(block.cell(), "model", styles.LINED | {"indent": 1})
    page.text(block.cell(0, 1), model.name, styles.RIGHT)
    for down, (name, placeholder) in enumerate(model.placeholders.items(), 1):
        _parameter(section, block.row(down), name, placeholder, fit)
    in_use = block.body().column(1)
    page.draft.name(f"{key}_model", block)
    page.draft.name(f"parameters_{key}", in_use)
    section.switch.parameters.append(in_use)
    _remarks(section, fit, in_use)
    unfitted = Message("The parameters in use are not estimates from this history.")
    section.off_notice += f" {page.say(unfitted)}"


def whole_fit(section: Section, title: str, call: str) -> Area:
    """FitShortRate's block, on the sheet of page.workings."""
    formats = [*styles.BLOCK, styles.SIX_PLACES, styles.FOUR_PLACES, styles.FOUR_PLACES]
    room = section.page.workings.room(title, _LONGEST_FIT, 5)
    return section.growing_table(room, call, formats, header=False)


def estimates(section: Section, line: Area, fit: Area, style: Style) -> None:
    """Fills the third and fourth cells of a parameter's line with its estimate and its error."""
    for across in (2, 3):
        looked_up = f'IFERROR({lookup(line.relative, fit, across)}, "")'
        section.formula(line.cell(0, across), looked_up, style)


def arguments(draft: Draft, key: str) -> str:
    """The cells of r0, kappa, theta and sigma."""
    in_use = draft.area(f"parameters_{key}")
    return ", ".join(str(in_use.cell(down)) for down in range(4))


def _parameter(section: Section, line: Area, name: str, placeholder: float, fit: Area) -> None:
    page = section.page
    style = styles.RATE if name in _RATES else styles.shown_as("0.00000")
    rule = validation.between(-1, 1) if name.startswith("rho") else validation.NOT_NEGATIVE
    page.text(line.cell(), name, styles.LINED | {"indent": 1})
    page.input(line.cell(0, 1), placeholder, validation.RATE if name in _RATES else rule, style)
    estimates(section, line, fit, style | styles.LINED)


def _remarks(section: Section, fit: Area, in_use: Area) -> None:
    stale = Message("The parameters in use differ from the estimates. Calibrate replaces them.")
    differences = [
        f"ABS({in_use.cell(down).relative}-{in_use.cell(down, 1).relative})"
        for down in range(in_use.height)
    ]
    is_stale = f"IFERROR(MAX({', '.join(differences)}), 1)>1E-9"
    section.remark(f'IF({is_stale}, {section.page.quoted(stale)}&" ", "")')
    section.quote_warnings(fit)


def choice(
    page: Report, place: Place, default: str = "cir", keys: Sequence[str] = (*MODELS,)
) -> str:
    """A list of the fitted models. Returns a formula for the block of the one that is chosen."""
    model = page.choice(place, Message("Model"), keys, default=default)
    cases = ((f'{model}="{key}"', f"{key}_model") for key in keys[1:])
    return nested_ifs(cases, f"{keys[0]}_model")
