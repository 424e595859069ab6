"""A call from a document, with what only the document knows: blanks, dates and defined names."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import unohelper
from com.sun.star.sheet.FormulaResult import ERROR
from com.sun.star.util import XModifyListener

from .. import settings
from ..client import WORKER
from ..sheets import cells, formulas
from ..sheets.evaluation import UNKNOWN
from .blanks import CallSites
from .reference_wrapping import Survey
from .replay import Replay

# The copies that `xlrates recalc` has loaded. It rewrites their formulas itself.
SCRATCH_URLS: set[str] = set()

_DATE_SYSTEMS = {(1899, 12, 30): 1900, (1904, 1, 1): 1904}
# A repaired formula can put a new error into the range of the next.
_MOST_REPAIR_ROUNDS = 20
_open: dict[str, Document] = {}


def of(model: Any) -> Document:
    return known(model) or _open.setdefault(model.RuntimeUID, Document(model))


def known(model: Any) -> Document | None:
    return _open.get(model.RuntimeUID)


class Document(unohelper.Base, XModifyListener):
    def __init__(self, model: Any) -> None:
        self.model, self._key = model, model.RuntimeUID
        self.is_saving = False
        self.to_restore: list[formulas.Formula] = []
        self.shapes: dict[tuple[int, ...], tuple[int, int]] = {}  # by a formula's place
        self._is_scratch = model.getURL() in SCRATCH_URLS
        self._is_editing = False
        self._sites: dict[str, CallSites] = {}
        self._named: dict[str, list[Any]] = {}
        self._met_zero = self._met_range = False
        model.addModifyListener(self)

    def call_from_cell(self, name: str, arguments: Sequence[Any]) -> Any:
        """Takes the arguments as Calc sends them, with 0 for a blank cell."""
        blanks = self.blanks(name, arguments)
        if blanks is None:
            return settings.refusal("blank_or_zero")
        self._met_range |= tuple in map(type, arguments)
        return self.call(name, [None if p in blanks else a for p, a in enumerate(arguments)])

    def blanks(self, name: str, arguments: Sequence[Any]) -> frozenset[int] | None:
        if self._is_scratch or 0 not in arguments:
            return frozenset()
        if name not in self._sites:
            self._sites[name] = CallSites(self.model, name)
        self._met_zero = True
        return self._sites[name].blanks(arguments)

    def call(self, name: str, arguments: Sequence[Any]) -> Any:
        origin = self.model.NullDate
        date_system = _DATE_SYSTEMS.get((origin.Year, origin.Month, origin.Day))
        if date_system is None:
            return settings.refusal("date_origin")
        arguments = cells.from_calc(arguments)
        function = settings.FUNCTIONS[name]
        count = len(function["parameters"])
        named = range(count - len(function["defined_names"]), count)
        arguments += [None] * (count - len(arguments)) if named else []
        if any(arguments[position] is None for position in named):
            self._named[name] = self._defined_values(name)
            for position, value in zip(named, self._named[name]):  # noqa: B905
                arguments[position] = value if arguments[position] is None else arguments[position]
        return WORKER.call(name, arguments, date_system)

    def defined_value(self, name: str) -> Any:
        sheets = list(self.model.getSheets())
        values = set()
        for owner, sheet in [*((sheet, sheet) for sheet in sheets), (self.model, sheets[0])]:
            if owner.NamedRanges.hasByName(name):
                formula = formulas.Formula(owner.NamedRanges.getByName(name).getContent(), sheet, 0)
                value = Replay(self, formula).result()
                values.add(settings.refusal("untraceable") if value is UNKNOWN else value)
        if len(values) > 1:
            return settings.refusal("several_names", name=name)
        return values.pop() if values else None

    def modified(self, _: Any) -> None:
        if not (self._is_editing or self.is_saving or self._is_scratch):
            self.refresh()

    def disposing(self, _: Any) -> None:
        _open.pop(self._key, None)

    def refresh(self, *, is_thorough: bool = False) -> None:
        """Calculates again what depends on an edit in ways that Calc cannot see.

        Calc may calculate an edit before it announces it, and so with the call sites of before.
        """
        suspect = [name for name, sites in self._sites.items() if sites.has_blanks]
        suspect += self._with_changed_names()
        self._sites = {}
        if is_thorough:
            self._repair([], blanks=True)
        for _ in range(_MOST_REPAIR_ROUNDS):
            # This calculates whatever is due.
            has_errors = any(s.queryFormulaCells(ERROR).hasElements() for s in self.model.Sheets)
            is_due = suspect or has_errors or self._met_zero or self._met_range
            suspect += [name for name, sites in self._sites.items() if sites.was_in_doubt]
            if not is_due or not self._repair(suspect, blanks=self._met_zero):
                break
            suspect = []

    @contextlib.contextmanager
    def editing(self) -> Iterator[None]:
        """Formulas entered here are calculated together afterwards, and are no step to undo."""
        model = self.model
        properties = {"IsAdjustHeightEnabled": False, "IsChangeReadOnlyEnabled": True}
        before = {name: model.getPropertyValue(name) for name in properties}
        was_automatic, was_modified = model.isAutomaticCalculationEnabled(), model.isModified()
        self._is_editing = True
        model.getUndoManager().lock()
        model.enableAutomaticCalculation(False)
        for name, value in properties.items():
            model.setPropertyValue(name, value)
        try:
            yield
        finally:
            self._sites = {}
            model.enableAutomaticCalculation(was_automatic)
            if not was_automatic:
                model.calculate()  # or else the formulas entered would show 0
            for name, value in before.items():
                model.setPropertyValue(name, value)
            model.getUndoManager().unlock()
            if model.isModified() and not was_modified:
                model.setModified(False)
            self._is_editing = False

    def _repair(self, suspect: list[str], *, blanks: bool) -> bool:
        """Enters the formulas of suspect functions again, and those that need the reader."""
        self._met_zero = self._met_range = False
        survey = Survey(self, blanks=blanks)
        repaired = [(f, survey.repaired(f)) for f in formulas.everywhere(self.model) if f.is_ours]
        due = [(f, text) for f, text in repaired if text != f.text or any(map(f.calls, suspect))]
        if not due:
            return False
        locked = [f for f, _ in due if not f.defined_name and f.sheet.isProtected()]
        with self.editing():
            for formula, text in due:
                formula.enter(text)
            if locked:
                self._sites = {}
                self.model.calculateAll()
        return len(locked) < len(due)

    def _with_changed_names(self) -> list[str]:
        watched = list(self._named.items())
        changed = [name for name, values in watched if values != self._defined_values(name)]
        for name in changed:
            del self._named[name]
        return changed

    def _defined_values(self, function: str) -> list[Any]:
        return [self.defined_value(name) for name in settings.FUNCTIONS[function]["defined_names"]]
