"""Build the working workbook, on the example data or your own files, and print its headlines.

A workbook that has been saved since it was built is never replaced without --force, which
keeps it beside the new one as F.1.bak.
"""

import argparse
import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlrates.atomic import keep_copy, replacing
from xlrates.errors import InputError
from xlrates.messages import Message, translate
from xlrates_workbook import progress
from xlrates_workbook.book import checksum
from xlrates_workbook.read_flags import (
    CURVES_HELP,
    MARKET_FLAGS,
    add_read_flags,
    read_curve_files,
    read_settings,
)

if TYPE_CHECKING:
    from xlrates_workbook.book.build import Workbook
    from xlrates_workbook.book.cache import Built

_DEFAULT_OUT = Path("xlrates.xlsm")
_NO_COMPILER = "NUMBA_DISABLE_JIT"
_FILES = {
    "rates": "the history of one short rate",
    "curves": CURVES_HELP,
    "bonds": "bonds: face, coupon and maturity",
}
_EXAMPLES = {
    "treasury": "US par curves to 2024 and a mixed book",
    "dominican": "the bonds of Reyes and Pimentel on simulated curves",
    "mcculloch-kwon": "US zero yields to 1991 with macro series",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, default=_DEFAULT_OUT, metavar="F", help="default: xlrates.xlsm")
    for kind, help in _FILES.items():
        action = "append" if kind == "curves" else "store"
        add(f"--{kind}", type=Path, action=action, metavar="F", help=help)
    for name, help in MARKET_FLAGS.items():
        add(f"--{name.replace('_', '-')}", help=help)
    add("--force", action="store_true", help="replace F whatever it holds")
    add_read_flags(parser, *_FILES)
    add(
        "--example",
        choices=_EXAMPLES,
        help="the data for what you do not give (default: treasury; for bonds of another market, "
        "dominican): " + "; ".join(f"{name}, {about}" for name, about in _EXAMPLES.items()),
    )
    add("--fresh", action="store_true", help="calculate again, even if an earlier run was the same")
    add(
        "--host",
        choices=("desktop", "web"),
        default="desktop",
        help="web: an .xlsx without macros, for the add-in for Excel for Mac and the web",
    )
    add(
        "--added-by",
        choices=("mac", "upload", "admin"),
        help="with --host web, how the add-in was added: to the folder on a Mac (default), by "
        "Upload My Add-in on the web, or by an administrator",
    )
    add(
        "--values",
        action="store_true",
        help="a frozen copy with no formulas or macros, which reads anywhere (xlrates-values.xlsx)",
    )
    add(
        "--sheets",
        choices=("all", "risk"),
        default="all",
        help="risk: only a risk manager's sheets",
    )
    add(
        "--before", type=Path, metavar="F", help="the bonds of the date before, for the Daily sheet"
    )


def run(arguments: argparse.Namespace) -> int:
    from xlrates_workbook.book.cache import cached_or_built

    out, language = _checked_out(arguments), arguments.lang
    files = {kind: path for kind in (*_FILES, "before") if (path := getattr(arguments, kind))}
    if arguments.before and not arguments.bonds:
        raise InputError(
            "--{flag} needs --{needed}. Add that, or remove it.", flag="before", needed="bonds"
        )
    if arguments.sheets == "risk" and arguments.rates:
        raise InputError("--rates is for the models, which --sheets risk leaves out. Remove one.")
    with replacing(out) as draft:
        refusal = checksum.reason_to_keep(out, files)
        if refusal and not arguments.force:
            raise refusal
        if files or _market_options(arguments):
            built, was_cached = _build(arguments, files), False
        else:
            host = "values" if arguments.values else f"{arguments.host}-{arguments.added_by}"
            kind = f"{arguments.example}-{host}-{language}-{arguments.bad_rows}-{arguments.sheets}"
            build = partial(_build, arguments, {})
            built, was_cached = cached_or_built(kind, build, arguments.fresh)
        draft.write_bytes(built.content)
        copy = keep_copy(out) if refusal else None
    if built.caveat:
        print(built.caveat)
    print(translate(Message("Wrote {path}.", path=out), language))
    if copy:
        print(translate(Message("The earlier file is kept as {path}.", path=copy), language))
    print(built.results, end="")
    if was_cached:
        same = Message(
            "These results are from an earlier run on this computer. --fresh repeats it."
        )
        print(translate(same, language))
    print(translate(_next_step(arguments), language))
    return 0


def _checked_out(arguments: argparse.Namespace) -> Path:
    if arguments.added_by and (arguments.values or arguments.host != "web"):
        raise InputError("--added-by needs --host web, and has no use with --values.")
    if arguments.values:
        default = Path("xlrates-values.xlsx")
        refusal = Message("With --values, --out must end in .xlsx: the copy has no macros.")
    elif arguments.host == "web":
        default = Path("xlrates.xlsx")
        refusal = Message("With --host web, --out must end in .xlsx: the workbook has no macros.")
    else:
        default = _DEFAULT_OUT
        refusal = Message("--out must end in .xlsm, because the workbook holds macros.")
    out = default if arguments.out is _DEFAULT_OUT else arguments.out
    if out.suffix.lower() != default.suffix:
        raise InputError(refusal)
    return out


def _next_step(arguments: argparse.Namespace) -> Message:
    from xlrates_workbook.hosts.next_step import next_step

    if arguments.values:
        return Message("Next: open it in any spreadsheet. It needs nothing installed.")
    if arguments.host != "web":
        return next_step()
    step = Message(
        "Next: add the add-in that xlrates web builds to Excel, and then open the workbook."
    )
    if arguments.added_by:
        return step
    return Message(
        "{step} If you add it on the web, or an administrator does, first run this command again "
        "with --added-by upload or --added-by admin.",
        step=step,
    )


def open_files(arguments: argparse.Namespace) -> None:
    from xlrates_udfs.hosts.file_import import read_table

    for kind in _FILES:
        if (given := getattr(arguments, kind)) and kind == "curves":
            read_curve_files(given, arguments)
        elif given:
            read_table(given, kind, read_settings(arguments, kind), arguments.bad_rows != "refuse")


@contextlib.contextmanager
def _without_compiling() -> Iterator[None]:
    """Compiling the simulations takes twice as long as NumPy takes to give the same numbers."""
    jit = os.environ.get(_NO_COMPILER)
    os.environ[_NO_COMPILER] = "1"
    try:
        yield
    finally:
        if jit is None:
            del os.environ[_NO_COMPILER]
        else:
            os.environ[_NO_COMPILER] = jit


@_without_compiling()
def _build(arguments: argparse.Namespace, files: dict[str, Any]) -> "Built":
    from xlrates_udfs.hosts.file_import import curves_table, read_table
    from xlrates_workbook.book import build
    from xlrates_workbook.book.cache import Built
    from xlrates_workbook.book.dataset import Dataset
    from xlrates_workbook.book.inputs import with_examples
    from xlrates_workbook.book.writers import values, web
    from xlrates_workbook.book.writers.desktop import Writer

    language, is_web = arguments.lang, arguments.host == "web"
    keeps_bad_rows = arguments.bad_rows != "refuse"
    progress.report(Message("reading the data"))
    datasets = {}
    for kind, given in files.items():
        if kind == "curves":
            rows = curves_table(read_curve_files(given, arguments))
            datasets[kind] = Dataset(rows, None, ", ".join(path.name for path in given))
        else:
            read_as = "bonds" if kind == "before" else kind
            settings = read_settings(arguments, read_as)
            rows = read_table(given, read_as, settings, keeps_bad_rows, language)
            datasets[kind] = Dataset(rows, None, given.name)
    inputs = with_examples(datasets, arguments.example)
    inputs = replace(
        inputs,
        bad_rows=arguments.bad_rows,
        market_options=_market_options(arguments),
        before=datasets.get("before", inputs.before),
        is_risk_only=arguments.sheets == "risk",
    )
    has_macros = not (is_web or arguments.values)
    book = build.build(inputs, language, has_macros, is_frozen=arguments.values)
    progress.report(Message("writing the workbook"))
    if arguments.values:
        content = values.content(book.evaluation)
    elif is_web:
        content = web.content(book.evaluation, arguments.added_by or "mac")
    else:
        content = Writer(book.evaluation).content()
    caveat = translate(inputs.caveat, language) if inputs.caveat else ""
    return Built(checksum.with_checksum(content, files), caveat, _results(book, language))


def _market_options(arguments: argparse.Namespace) -> tuple[tuple[str, str], ...]:
    return tuple((name, value) for name in MARKET_FLAGS if (value := getattr(arguments, name)))


def _results(book: "Workbook", language: str) -> str:
    lines = []
    for headline in book.headlines:
        value = book.evaluation.of(str(headline.cell))
        shown = f"{value:{headline.printed}}" if isinstance(value, float) else "-"
        meaning = translate(headline.meaning, language)
        lines.append(f"{headline.function:<13} {shown:>18}  {meaning}")
    notes = (translate(note, language) for note in book.notes)
    return "".join(f"{line}\n" for line in ("", *lines, "", *notes))
