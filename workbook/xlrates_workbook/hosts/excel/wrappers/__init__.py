"""The VBA that carries formulas from Excel to Python, generated from the registry."""

import importlib.metadata
from pathlib import Path

from xlrates import __version__
from xlrates.messages import Message, translate_label
from xlrates_udfs.functions.help import OUT_OF_DATE
from xlrates_udfs.hosts.stopping.watch import BY_ESCAPE
from xlrates_udfs.registry import FUNCTIONS, Function, Parameter
from xlrates_workbook.hosts.excel.wrappers.source import fill, string_literal

_TEMPLATES = Path(__file__).parent
_NEXT_LINE = "_\n        "


def modules(language: str) -> dict[str, str]:
    """Each module's source by its name. `ThisWorkbook` is the workbook's own."""
    functions = FUNCTIONS.values()
    values = {
        "version": __version__,
        "licence": "\n".join(f"' {line}".rstrip() for line in xlwings_licence().splitlines()),
        "wrappers": "\n".join(_wrapper(function) for function in functions),
        "calls": "\n".join(f"    Describe{function.name}" for function in functions),
        "descriptions": "\n".join(_description(function, language) for function in functions),
        "not_installed": Message("xlrates is not set up for this user. Run: xlrates install"),
        "no_dll": Message("This file is missing or blocked, perhaps by an antivirus:"),
        "no_python": Message("Excel could not reach Python. To find out why, run: xlrates doctor"),
        "stopped_by_escape": BY_ESCAPE,
        "out_of_date": OUT_OF_DATE,
        "untraceable": Message(
            "This formula is too long or too involved for its error to be traced. Put each xlrates "
            "function in a cell of its own."
        ),
        "too_long_for_2010": Message(
            "The result has more than 65,535 rows, which Excel 2010 cannot take from a formula. "
            "Ask for fewer, or use a later Excel."
        ),
        "several_areas": Message("An argument is several separate ranges. Select one rectangle."),
        "needs_reference": Message("Give XLRatesWhy the cell that shows the error, such as B2."),
    }
    paths = [*sorted(_TEMPLATES.glob("XLRates*.bas")), _TEMPLATES / "ThisWorkbook.bas"]
    return {path.stem: fill(path, language, **values) for path in paths}


def xlwings_licence() -> str:
    """The notice that must go with xlwings' DLL and with the files built from its templates."""
    installed = importlib.metadata.distribution("xlwings")
    # Its wheels for Windows keep the notice in another place.
    notice = installed.read_text("licenses/LICENSE.txt") or installed.read_text("LICENSE.txt")
    if notice is None:
        raise FileNotFoundError("xlwings' LICENSE.txt is missing: reinstall xlwings")
    return notice.strip()


def _wrapper(function: Function) -> str:
    if function.name == "XLRatesWhy":
        return fill(_TEMPLATES / "why_wrapper.bas", "en")
    signature = ", ".join(map(_declaration, function.sheet_parameters))
    request = ", ".join([f'"{function.name}"', "0", *map(_argument, function.parameters)])
    through = "XlrCallOnce" if any(p.defined_name for p in function.parameters) else "XlrCall"
    values = {"signature": signature, "request": request, "through": through}
    return fill(_TEMPLATES / "wrapper.bas", "en", name=function.name, **values)


def _declaration(parameter: Parameter) -> str:
    return f"{'' if parameter.required else 'Optional '}{_name(parameter)} As Variant"


def _argument(parameter: Parameter) -> str:
    if parameter.defined_name:
        return f"XlrOrNamed({string_literal(parameter.defined_name)}, {_name(parameter)})"
    return f"XlrIn({_name(parameter)})"


def _name(parameter: Parameter) -> str:
    # LibreOffice's Basic reserves this word, and would then run no macro of the workbook.
    return "output_kind" if parameter.name == "output" else parameter.name


def _description(function: Function, language: str) -> str:
    def literal(text: str) -> str:
        return _NEXT_LINE + string_literal(translate_label(text, language))

    arguments = ",".join(f" {literal(p.help)}" for p in function.sheet_parameters)
    values = {"name": function.name, "summary": literal(function.summary), "arguments": arguments}
    return fill(_TEMPLATES / "description.bas", language, **values)
