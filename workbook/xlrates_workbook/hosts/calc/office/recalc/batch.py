"""What `xlrates recalc` and `xlrates doctor` ask of a headless LibreOffice."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

from com.sun.star.beans import PropertyValue
from com.sun.star.document.MacroExecMode import NEVER_EXECUTE
from com.sun.star.document.UpdateDocMode import NO_UPDATE
from com.sun.star.lang import IllegalArgumentException

from .. import function_names
from ..calls import documents, reasons
from ..client import WORKER
from ..sheets import formulas
from . import results
from .failures import Refusals, failures
from .scratch_copy import Scratch


def properties(**values: Any) -> tuple[Any, ...]:
    return tuple(PropertyValue(name, 0, value, 0) for name, value in values.items())


def calculate_scratch(
    desktop: Any, url: str, filter_name: str, layouts: dict[str, Any], heavy: list[str]
) -> dict[str, Any] | None:
    """The values of a copy whose formulas may be rewritten. None if it does not load.

    `layouts` has, by sheet, the first cells of its "spills" and the areas that are "merged".
    While the file loads, the worker loads the libraries of the `heavy` functions.
    """
    documents.SCRATCH_URLS.add(url)
    if heavy:
        threading.Thread(target=WORKER.call, args=("warm up", [[heavy]], 1900), daemon=True).start()
    with _opened(desktop, url, filter_name) as model:
        if model is None:
            return None
        scratch = Scratch(documents.of(model), layouts)
        scratch.calculate()
        return {
            "failures": failures(scratch.document, scratch.originals, scratch.refusals),
            "cut_short": scratch.cut_short(),
            "sheets": {
                sheet.Name: {
                    "values": results.of_sheet(scratch.document, index, scratch.originals),
                    "spills": scratch.spill_areas(index),
                }
                for index, sheet in enumerate(model.Sheets)
                if sheet.Name in layouts
            },
        }


def calculate_and_save(
    desktop: Any, url: str, filter_name: str, target: str, target_filter: str
) -> dict[str, Any] | None:
    """Recalculates a document as its user would, and lets LibreOffice write the result."""
    with _opened(desktop, url, filter_name) as model:
        if model is None:
            return None
        document = documents.of(model)
        model.enableAutomaticCalculation(True)
        model.calculateAll()
        document.refresh(is_thorough=True)
        all_formulas = list(formulas.everywhere(model))
        failed = failures(document, all_formulas, Refusals(all_formulas))
        model.storeToURL(target, properties(FilterName=target_filter))
        return {"failures": failed, "cut_short": []}


def served_version(desktop: Any) -> str:
    """What a cell gets from XLRatesVersion, or else the reason."""
    with _opened(desktop, "private:factory/scalc", "") as model:
        cell = model.Sheets[0].getCellByPosition(0, 0)
        cell.setFormula(f"={function_names.qualified('XLRatesVersion')}()")
        return reasons.explain(documents.of(model), cell) if cell.getError() else str(cell.String)


@contextlib.contextmanager
def _opened(desktop: Any, url: str, filter_name: str) -> Iterator[Any]:
    """With the filter named, a file cannot pass for another kind, such as a web page."""
    guarded = properties(Hidden=True, MacroExecutionMode=NEVER_EXECUTE, UpdateDocMode=NO_UPDATE)
    chosen = properties(FilterName=filter_name) if filter_name else ()
    try:
        model = desktop.loadComponentFromURL(url, "_blank", 0, guarded + chosen)
    except IllegalArgumentException:
        model = None
    try:
        yield model
    finally:
        if model is not None:
            model.close(True)
