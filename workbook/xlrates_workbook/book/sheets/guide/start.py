"""The first sheet: whether xlrates works here, what to do, the headline results and the data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlrates.messages import Message
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles
from xlrates_workbook.book.result_table import first_figure
from xlrates_workbook.book.section import Report
from xlrates_workbook.book.sheets import data
from xlrates_workbook.book.sheets.short_rate import model_blocks
from xlrates_workbook.hosts.calc.texts import MACROS_IN_CALC
from xlrates_workbook.hosts.excel.buttons import catalog
from xlrates_workbook.hosts.excel.buttons.texts import TEXTS

NAME = Message("Start")

_SENTENCE = styles.LINED | {"text_wrap": True}
_MACROS_IN_EXCEL = Message(
    "The buttons need macros. In Excel, press Enable Content; if the file came by mail, first tick "
    "Unblock in its Properties."
)
_STEPS_IN_THE_PANE = (
    Message("Add the xlrates add-in to Excel once. Then open this workbook and the add-in's pane."),
    Message("In the pane, import your bonds, your curves and your rate history, or paste them."),
    Message("The Risk sheet has the VaR. The pane puts the short-rate estimates to use."),
    Message("Change any yellow cell. Every other figure is a formula, and follows."),
    Message("To send results, print a sheet to PDF."),
)
_STEPS = (
    Message("Run the command xlrates install once. Then open this workbook and enable its macros."),
    Message(
        "Press Import a file for your bonds, your curves and your rate history, or paste them."
    ),
    Message("Press Risk report for the VaR, and Calibrate for the short-rate models."),
    Message("Change any yellow cell. Every other figure is a formula, and follows."),
    Message("To send results, press Report as PDF, or save a copy and press Freeze results."),
)


_READ_DAILY = Message("Set your limits on the Daily sheet, which sums up the morning.")
# What the steps say where there are no models.
_FOR_RISK = {
    _STEPS[1]: Message("Press Import a file for your bonds and your curves, or paste them."),
    _STEPS_IN_THE_PANE[1]: Message(
        "In the pane, import your bonds and your curves, or paste them."
    ),
    _STEPS[2]: _READ_DAILY,
    _STEPS_IN_THE_PANE[2]: _READ_DAILY,
}


class _Advice(NamedTuple):
    """What the sheet says in each kind of workbook."""

    label: Message
    needs: Message
    python: Message
    steps: Sequence[Message]
    on_errors: Message | None


_WITH_MACROS = _Advice(
    Message("Macros"),
    Message("{one} {other}", one=_MACROS_IN_EXCEL, other=MACROS_IN_CALC),
    TEXTS["not_checked"],
    _STEPS,
    Message(
        "If the headline results show #VALUE! or #NAME?, xlrates is not set up in this program. "
        "Close it without saving, run the command xlrates install, and open the workbook again. "
        "For a copy that reads anywhere, run: xlrates workbook --values"
    ),
)
_WITH_THE_PANE = _Advice(
    Message("Add-in"),
    Message("The formulas need the xlrates add-in for Mac and the web. There are no macros."),
    Message("Its pane shows Python's state. Until an input changes, results are those saved."),
    _STEPS_IN_THE_PANE,
    Message(
        "If the headline results show #NAME?, Excel has not loaded the add-in. Add it and open its "
        "pane. For any other error, select the cell and press Explain the error in the pane."
    ),
)
_FROZEN = _Advice(
    Message("Formulas"),
    Message("This copy holds values alone, with no formulas or macros, so it reads anywhere."),
    Message("This copy does not need it."),
    (
        Message("Read the results on the sheets that are listed below."),
        Message("Changing a yellow cell or the data changes no result in this copy."),
        Message("For your own files, build it again with --bonds, --curves and --rates."),
        Message("For a workbook that calculates, build it without --values."),
        Message("To send results, print a sheet to PDF."),
    ),
    None,
)


class Headline(NamedTuple):
    function: str
    meaning: Message
    cell: Area
    printed: str  # its format on the command line


def lay_out(page: Report, contents: Mapping[Message, Message], is_frozen: bool) -> list[Headline]:
    """`contents` says what each sheet is about, by its name."""
    advice = _FROZEN if is_frozen else _WITH_MACROS if page.draft.has_macros else _WITH_THE_PANE
    page.start_report(Message("xlrates"), Message("Interest-rate models and bond risk."))
    buttons = list(catalog.FOR_WORK)
    if page.inputs.is_risk_only:
        buttons.remove(catalog.CALIBRATE)
        advice = advice._replace(steps=[_FOR_RISK.get(step, step) for step in advice.steps])
    page.buttons("B4", *buttons, catalog.EXPLAIN, catalog.RESTART, catalog.TIME_LIMIT)
    _status(page, advice)
    page.bar("B11:G11", Message("From your files to a risk report"))
    for down, step in enumerate(advice.steps):
        page.text(page.at("B12:G12").row(down), f"{down + 1}. {page.say(step)}", _SENTENCE)
    headlines = _headlines(page, _of_risk() if page.inputs.is_risk_only else _of_models(page))
    if advice.on_errors:
        # Plain text, since it is for when no formula of ours works.
        page.note("B17:M17", advice.on_errors)
        failed = ", ".join(f"ISERROR({each.cell.local})" for each in headlines[:-1])
        page.highlight("B17:M17", f"AND({failed})", styles.BAD)
    _contents(page, contents)
    _data_in_use(page, 20 + len(contents))
    page.sheet.set("activate")
    return headlines


def _status(page: Report, advice: _Advice) -> None:
    draft = page.draft
    page.bar("B5:M5", Message("Status"))
    page.text("B6", advice.label, styles.CAPTION | styles.LINED)
    page.text("C6:M6", advice.needs, _SENTENCE)
    page.text("B7", "Python", styles.CAPTION | styles.LINED)
    status = page.text("C7:M7", advice.python, _SENTENCE, name="xlrates_status")
    working = page.quoted(TEXTS["working"])
    page.highlight("C7:M7", f"LEFT({status.local}, LEN({working}))={working}", styles.GOOD)
    page.highlight("C7:M7", f"LEFT({status.local}, LEN({working}))<>{working}", styles.CAUTION)
    page.link("B8", Message("Self-test"), draft.area("self_test_summary"))
    page.formula("C8:M8", 'self_test_summary&". "&self_test_time', _SENTENCE)
    page.highlight("C8:M8", "NOT(self_test_passed)", styles.BAD)
    frozen = TEXTS["frozen_note"] if advice is _FROZEN else None
    page.text("B9:M9", frozen, styles.CAPTION, name="xlrates_frozen")
    if frozen:
        when = draft.area("self_test_time")
        built = Message("These results were calculated when this copy was built.")
        draft.sheets[when.sheet].cells[when.first] = page.say(built)
    page.highlight("B9:M9", '$B$9<>""', styles.BAD)
    page.sheet.heights[9] = 3


def _of_risk() -> dict[str, tuple[Message, str]]:
    return {
        "MoroNormInv": (Message("Normal quantile of the VaR"), "MoroNormInv(var_confidence)"),
        "PortfolioES": (Message("Expected shortfall"), "book_es"),
        "PortfolioVaR": (Message("The bonds' value at risk"), "book_var"),
    }


def _of_models(page: Report) -> dict[str, tuple[Message, str]]:
    vasicek, cir = (model_blocks.arguments(page.draft, model) for model in ("vasicek", "cir"))
    var = "PortfolioVaR(bonds, curves, var_confidence, var_method, var_horizon, var_options)"
    call = "MCShortRate(cir_model, 5, rate_paths, seed_rates)"
    simulated = first_figure(call, "MCShortRate", "price")
    return {
        "VasicekPrice": (Message("Five-year zero-coupon price"), f"VasicekPrice({vasicek}, 5)"),
        "CIRYield": (Message("Five-year yield"), f"CIRYield({cir}, 5)"),
        "MCShortRate": (Message("Five-year CIR price, simulated"), simulated),
        "MoroNormInv": (Message("Normal quantile of the VaR"), "MoroNormInv(var_confidence)"),
        "PortfolioVaR": (Message("The bonds' value at risk"), f'IF(var_on, {var}, "")'),
    }


def _headlines(page: Report, results: dict[str, tuple[Message, str]]) -> list[Headline]:
    looks = {"CIRYield": (styles.RATE, ".3%")}
    looks |= dict.fromkeys(("PortfolioVaR", "PortfolioES"), (styles.MONEY, ",.2f"))
    page.bar("I11:M11", Message("Headline results"))
    headlines = []
    for down, (function, (meaning, text)) in enumerate(results.items()):
        style, printed = looks.get(function, (styles.SIX_PLACES, ".6f"))
        line = page.at("I12:M12").row(down)
        page.sheet.heights[line.top] = 19
        page.text(line.cell(), function, styles.CAPTION | styles.LINED)
        page.text(line.cell(0, 1).sized(1, 3), meaning, styles.LINED | {"shrink": True})
        look = {**style, **styles.LINED, "bold": True, "shrink": True}
        cell = page.formula(line.cell(0, 4), text, look)
        headlines.append(Headline(function, meaning, cell, printed))
    return headlines


def _contents(page: Report, contents: Mapping[Message, Message]) -> None:
    page.bar("B18:M18", Message("Sheets"))
    for down, (name, about) in enumerate(contents.items()):
        line = page.across(19 + down)
        page.link(line.sized(1, 2), name, Area(page.say(name), 0, 0))
        page.sheet.paint(line, styles.LINED)
        page.text(line.cell(0, 2), about)


def _data_in_use(page: Report, row: int) -> None:
    page.bar(page.across(row), Message("Data"))
    for down, kind in enumerate(data.kinds(page.inputs), 1):
        line, room = page.across(row + down), page.draft.area(f"data_{kind}")
        page.link(line.cell(), room.sheet, room.cell())
        rows = styles.shown_as(f'#,##0 "{page.say(Message("rows"))}"')
        page.formula(line.cell(0, 1), f"rows_{kind}-1", rows | styles.LEFT)
        page.formula(line.cell(0, 2).sized(1, 10), f"source_{kind}", {"text_wrap": True})
        page.sheet.paint(line, styles.LINED)
