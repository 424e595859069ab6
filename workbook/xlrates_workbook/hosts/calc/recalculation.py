"""Recalculating a workbook through LibreOffice.

From Excel file to Excel file, LibreOffice only supplies values. They are written into the
original's own XML, so that its charts, macros and spilling formulas stay as Excel made them.
"""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

from xlrates.atomic import keep_copy, replacing
from xlrates.errors import InputError, NoSolutionError
from xlrates.messages import Message
from xlrates_workbook import progress
from xlrates_workbook.areas import Area
from xlrates_workbook.hosts.calc import package
from xlrates_workbook.hosts.calc.headless import Office
from xlrates_workbook.hosts.calc.package import Package
from xlrates_workbook.hosts.calc.sheet_xml import SheetXml

_EXCEL_FILTER = "Calc MS Excel 2007 XML"
_READERS = {".xlsx": _EXCEL_FILTER, ".xlsm": _EXCEL_FILTER, ".ods": "calc8", ".xls": "MS Excel 97"}
_WRITERS = {**_READERS, ".xlsm": "Calc MS Excel 2007 VBA XML", ".pdf": "calc_pdf_Export"}
# Their first calls load scipy, pandas and statsmodels.
_HEAVY = ("PortfolioRisk", "FitShortRate", "SeriesTests", "AffineForecast")


class Failure(NamedTuple):
    cells: str
    error: str
    reason: str  # in the office's language


class Report(NamedTuple):
    failures: list[Failure]
    notes: list[Message]


def recalculate(
    book: Path, out: Path, start: Callable[[], AbstractContextManager[Office]], timeout: float
) -> Report:
    """Writes `out`, also if cells fail. LibreOffice never sees the path of `book`."""
    _check_paths(book, out)
    kind, out_kind = book.suffix.lower(), out.suffix.lower()
    with replacing(out) as draft, tempfile.TemporaryDirectory(prefix="xlrates-") as folder:
        copy, result = Path(folder, "book" + kind), Path(folder, "result" + out_kind)
        try:
            package.check_size(book)
            excel = _ExcelBook(book, copy) if kind in package.MAIN_TYPES else None
        except InputError:
            raise
        except package.FAULTS:
            raise _unreadable(book) from None
        progress.report(Message("calculating in LibreOffice"))
        with start() as office:
            session = _Session(office, book, timeout)
            if excel is None:
                report = session.convert(shutil.copyfile(book, copy), result)
            else:
                report = excel.recalculate(session, result)
        shutil.copyfile(result, draft)
        keep_copy(out, only_latest=True)
    return report


class _Session(NamedTuple):
    office: Office
    book: Path
    timeout: float

    def run(self, function: str, copy: Path, *arguments: Any) -> dict[str, Any]:
        source = copy.resolve().as_uri(), _READERS[copy.suffix]
        reply: dict[str, Any] | None = self.office.run(
            "recalc.batch", function, *source, *arguments, timeout=self.timeout
        )
        if reply is None:
            raise _unreadable(self.book)
        return reply

    def convert(self, copy: Path, result: Path) -> Report:
        target = result.resolve().as_uri(), _WRITERS[result.suffix]
        return _report(self.run("calculate_and_save", copy, *target))


class _ExcelBook:
    def __init__(self, book: Path, copy: Path) -> None:
        self._package, self._copy = Package.read(book), copy
        self._parts = self._package.worksheets()
        texts = {name: self._package.text(part) for name, part in self._parts.items()}
        sheets = {name: SheetXml(xml) for name, xml in texts.items() if "f>" in xml or "f " in xml}
        self._sheets = {name: sheet for name, sheet in sheets.items() if sheet.formulas}
        self._package.harmless_copy().write(copy)

    def recalculate(self, session: _Session, result: Path) -> Report:
        layouts = {n: {"spills": s.spills, "merged": s.merged} for n, s in self._sheets.items()}
        reply = session.run("calculate_scratch", self._copy, layouts, self._heavy_functions())
        self._take_values(reply["sheets"])
        if result.suffix in package.MAIN_TYPES:
            self._package.write(result)
        else:
            calculated = self._copy.with_stem("calculated")
            self._package.harmless_copy(keep_drawings=True).write(calculated)
            session.convert(calculated, result)
        # LibreOffice makes a formula of an error that was typed as a constant.
        failures = [f for f in reply["failures"] if self._has_formula(*f["formula"])]
        return _report(reply | {"failures": failures}, self._package.linked_workbooks())

    def _heavy_functions(self) -> list[str]:
        text = "".join(self._package.text(self._parts[name]) for name in self._sheets)
        return [name for name in _HEAVY if f"{name}(" in text]

    def _has_formula(self, sheet: str, row: int, column: int) -> bool:
        areas = self._sheets[sheet].formulas if sheet in self._sheets else {}
        # Each cell of a data table is a formula of its own there.
        return (row, column) in areas or any(a.holds((row, column)) for a in areas.values())

    def _take_values(self, calculated: dict[str, Any]) -> None:
        for name, sheet in self._sheets.items():
            try:
                values = {(row, column): v for row, column, v in calculated[name]["values"]}
                xml = sheet.with_values(values, [Area("", *a) for a in calculated[name]["spills"]])
            except KeyError:
                raise NoSolutionError(
                    "LibreOffice did not load every formula of the sheet {name}. Save the workbook "
                    "again in Excel.",
                    name=name,
                ) from None
            self._package.parts[self._parts[name]] = xml.encode()
        # It lists the cells of the spills as they were, and Excel builds it again.
        self._package.unlink(lambda kind: kind == "calcChain")


def _report(reply: dict[str, Any], links: Sequence[str] = ()) -> Report:
    failures = [Failure(f["cells"], f["error"], f["reason"]) for f in reply["failures"]]
    notes = [
        Message(
            "{cells} is an array of fixed size, and shows only part of a result of {rows} by "
            "{columns} cells.",
            cells=cells,
            rows=rows,
            columns=columns,
        )
        for cells, rows, columns in reply["cut_short"]
    ]
    notes += [
        Message("The link to {path} was not followed: its saved values were used.", path=path)
        for path in links
    ]
    return Report(failures, notes)


def _check_paths(book: Path, out: Path) -> None:
    if not book.is_file():
        raise InputError("There is no file {path}. Check its name.", path=book)
    for argument, path, known in (("BOOK", book, _READERS), ("--out", out, _WRITERS)):
        if path.suffix.lower() not in known:
            raise InputError(
                "{argument} must end in one of: {suffixes}.",
                argument=argument,
                suffixes=", ".join(known),
            )
    if out.exists() and out.samefile(book):
        raise InputError("--out is the workbook itself, which is never changed. Name another file.")


def _unreadable(book: Path) -> InputError:
    return InputError(
        "{path} is damaged, has a password, or is not the kind of file that its name says. Open "
        "it in a spreadsheet and save it again without a password.",
        path=book,
    )
