"""One declaration per worksheet function, from which every host and page is generated."""

import inspect
import typing
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from xlrates.tables import Rows
from xlrates_udfs.cells.arguments import DefinedName, Each, Whole
from xlrates_udfs.cells.options import Option, Options, read_options
from xlrates_udfs.examples import Example

Body = TypeVar("Body", bound=Callable[..., Any])

SHORT_RATES = "Short rates"
CURVES_AND_BONDS = "Curves and bonds"
PORTFOLIO_RISK = "Portfolio risk"
FORECASTS = "Forecasts"
HELP = "Help"
TOPICS = (SHORT_RATES, CURVES_AND_BONDS, PORTFOLIO_RISK, FORECASTS, HELP)

OPTIONS_HELP = 'Settings, as text such as "key=value; key=value" or as a two-column range.'


class Parameter(NamedTuple):
    name: str
    help: str
    kind: Each | Whole
    required: bool
    default: Any
    defined_name: str | None


class Function(NamedTuple):
    name: str
    topic: str
    summary: str
    details: str
    parameters: tuple[Parameter, ...]
    options: tuple[Option[Any], ...]
    example: Example
    body: Callable[..., Any]
    returns_rows: bool  # a table or a block; any other function spills over its ranges
    cached: bool

    @property
    def sheet_parameters(self) -> tuple[Parameter, ...]:
        """Left out in a sheet, one with a defined name is read from that name."""
        return tuple(p._replace(required=False) if p.defined_name else p for p in self.parameters)


FUNCTIONS: dict[str, Function] = {}


def worksheet_function(
    topic: str, *, example: Example, options: Sequence[Option[Any]] = (), cached: bool = False
) -> Callable[[Body], Body]:
    """Registers a function under its own name.

    Each parameter is `Annotated[kind, "help"]`, with a kind from `cells.arguments`; `kind | None`
    suits one whose default is None. The parameter `options: Options` takes the keys in `options`.
    The docstring's first paragraph is the summary. A function annotated to return `Rows` returns
    a table or block. `cached` keeps the results of slow functions, by the content of the cells.
    """

    def register(body: Body) -> Body:
        FUNCTIONS[body.__name__] = declared(body, topic, example, options, cached)
        return body

    return register


def for_buttons(name: str, body: Any, options: Sequence[Option[Any]] = ()) -> Function:
    """A function that only macros call, by a name that `dispatch` lists."""
    return declared(body, "", Example((), "", ""), options)._replace(name=name)


def declared(
    body: Any, topic: str, example: Example, options: Sequence[Option[Any]], cached: bool = False
) -> Function:
    signature = inspect.signature(body)
    summary, _, details = (inspect.getdoc(body) or "").partition("\n\n")
    return Function(
        name=body.__name__,
        topic=topic,
        summary=" ".join(summary.split()),
        details=" ".join(details.split()),
        parameters=tuple(_parameter(p, options) for p in signature.parameters.values()),
        options=tuple(options),
        example=example,
        body=body,
        returns_rows=signature.return_annotation == Rows,
        cached=cached,
    )


def _parameter(declared: inspect.Parameter, options: Sequence[Option[Any]]) -> Parameter:
    notes = _notes(declared.annotation)
    if declared.annotation is Options:
        notes = [Whole(partial(read_options, known=options)), OPTIONS_HELP]
    required = declared.default is inspect.Parameter.empty
    return Parameter(
        name=declared.name,
        help=[note for note in notes if isinstance(note, str)][-1],
        kind=[note for note in notes if isinstance(note, Each | Whole)][-1],
        required=required,
        default=None if required else declared.default,
        defined_name=next((note.name for note in notes if isinstance(note, DefinedName)), None),
    )


def _notes(annotation: Any) -> list[Any]:
    """Everything in `Annotated[...]`, innermost first, also inside `kind | None`."""
    if typing.get_origin(annotation) is typing.Annotated:
        return [*_notes(annotation.__origin__), *annotation.__metadata__]
    if typing.get_origin(annotation) is typing.Union:
        return _notes(typing.get_args(annotation)[0])
    return []
