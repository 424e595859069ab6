"""Functions that explain the others."""

from itertools import chain
from typing import Annotated, TypeAlias

from xlrates import __version__
from xlrates.data.cells.one_cell import ERROR_NAMES
from xlrates.messages import LANGUAGES, Message, translate, translate_label
from xlrates.names import choose
from xlrates.tables import Rows
from xlrates_udfs import reference
from xlrates_udfs.cells.arguments import Text, Whole
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.results import reason_behind
from xlrates_udfs.context import CALLER
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import FUNCTIONS, HELP, Function, worksheet_function

Language: TypeAlias = Annotated[
    Text | None, '"en" or "es". By default, the language chosen at installation.'
]
Explained: TypeAlias = Annotated[Cells, Whole(lambda cells: cells, takes_anything=True)]

# For the hosts, which alone can tell.
OUT_OF_DATE = Message(
    "This error is out of date: the formula now has a result. Recalculate, with Ctrl+Alt+F9 in "
    "Excel or Ctrl+Shift+F9 in LibreOffice."
)

_ONE = Sample("CellWithoutError", lambda: [[1.0]])


@worksheet_function(HELP, example=Example(("VasicekPrice",), "r0", "the contract", at=(2, 0)))
def XLRatesHelp(
    name: Annotated[Text | None, "A function's name. Without it, all are listed."] = None,
    language: Language = None,
) -> Rows:
    """Lists the xlrates functions, or explains one with its arguments, options and an example."""
    language = _language(language)
    if name is not None:
        return _explanation(FUNCTIONS[choose("name", name, sorted(FUNCTIONS))], language)
    rows: Rows = [["function", "topic", "syntax", "description"]]
    for function in chain(*reference.by_topic().values()):
        topic, summary = (translate_label(t, language) for t in (function.topic, function.summary))
        rows.append([function.name, topic, reference.syntax(function), summary])
    return rows


@worksheet_function(HELP, example=Example((_ONE, "en"), "This cell has no error.", "the contract"))
def XLRatesWhy(
    cell: Annotated[Explained, "The cell that shows the error."], language: Language = None
) -> str:
    """Says why an xlrates formula gave an error, and how to correct it."""
    texts = [c for c in cell.flat() if isinstance(c, str) and c.startswith(ERROR_NAMES)]
    if not texts:
        return translate(Message("This cell has no error."), _language(language))
    error, _, reason = texts[0].partition(" ")
    foreign = Message(
        "The error {error} does not come from an xlrates formula in this cell. Check the formula "
        "and the cells that it refers to.",
        error=error,
    )
    return translate(reason_behind(reason) if reason else foreign, _language(language))


@worksheet_function(HELP, example=Example((), __version__, "the package"))
def XLRatesVersion() -> str:
    """The version of xlrates that is calculating."""
    return __version__


def _language(language: str | None) -> str:
    return CALLER.get().language if language is None else choose("language", language, LANGUAGES)


def _explanation(function: Function, language: str) -> Rows:
    return [
        ["syntax", reference.syntax(function)],
        ["description", reference.description(function, language)],
        *([p.name, translate_label(p.help, language)] for p in function.sheet_parameters),
        *([f"option {o.key}", reference.option_help(o, language)] for o in function.options),
        ["example", reference.example_call(function)],
    ]
