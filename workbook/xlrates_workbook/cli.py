"""The command line. A refusal is one line on standard error and exit status 2."""

import argparse
import atexit
import contextlib
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from xlrates import __version__
from xlrates.data.combined_advice import with_all_advice
from xlrates.data.settings import Advice
from xlrates.errors import InputError, XLRatesError
from xlrates.messages import LANGUAGES, translate
from xlrates_udfs.context import default_language
from xlrates_workbook import commands, progress


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # A command needs nearly all that it makes until it ends, so collecting garbage is wasted.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page must not turn a bond's name into a crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser, words = _parser(), list(sys.argv[1:] if argv is None else argv)
    arguments = parser.parse_args(words)
    try:
        if path := getattr(arguments, "options", None):
            from xlrates_workbook.options_file import flags_in

            # Ahead of the command's own flags, which therefore win.
            words[1:1] = flags_in(path, arguments)
            arguments = parser.parse_args(words)
        # The line of progress would write over a question.
        asks = getattr(arguments, "save_token", False)
        with contextlib.nullcontext() if asks else progress.shown(arguments.lang):
            status = _run(parser, words, arguments)
        sys.stdout.flush()
        return status
    except XLRatesError as error:
        reason = translate(error.message, arguments.lang)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would flush again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        reason = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        # If it came inside an exec, as dataclasses use, Python would still die of the signal at
        # exit. Another exec makes it forget.
        exec("")
        return 130
    print(f"xlrates: {reason}", file=sys.stderr)
    return 2


def _run(parser: argparse.ArgumentParser, words: list[str], arguments: argparse.Namespace) -> int:
    """A command that has `open_files` is refused once, with all the flags that its files need."""
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        open_files = getattr(sys.modules[arguments.run.__module__], "open_files", None)
        if open_files is None:
            raise

        def attempt(steps: Sequence[Advice]) -> None:
            if all(step.flag for step in steps):
                open_files(parser.parse_args([*words, *(f"{s.flag}={s.value}" for s in steps)]))

        raise with_all_advice(error, attempt, vars(arguments)) from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlrates", description="Interest-rate models and bond risk for Excel and LibreOffice."
    )
    parser.add_argument("--version", action="version", version=f"xlrates {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module_info in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{module_info.name}")
        name = module_info.name.replace("_", "-")
        summary = (module.__doc__ or "").partition("\n")[0]
        # No abbreviations: one that works today would break when a flag is added.
        command = subparsers.add_parser(
            name, help=summary, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument(
            "--lang", choices=LANGUAGES, default=default_language(), help="language of the output"
        )
        command.set_defaults(run=module.run)
    return parser
