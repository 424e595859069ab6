"""The models of a comparison, named like "observable+macro+diagonal"."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlrates.affine.fit import fit_panel
from xlrates.affine.panel import Panel
from xlrates.affine.results import TermStructureFit
from xlrates.affine.settings import RISK_SHAPES, SPECS, FitSettings
from xlrates.data.tables.results import DatedTable
from xlrates.errors import InputError
from xlrates.names import choose, fold

BENCHMARK = "random-walk"
WITH_MACRO = "+macro"


class Entrant(NamedTuple):
    spec: str
    macro: DatedTable | None
    settings: FitSettings

    def fit(self, panel: Panel) -> TermStructureFit:
        return fit_panel(panel, *self)


def entrants_of(
    specs: Iterable[str], macro: DatedTable | None, settings: FitSettings
) -> dict[str, Entrant]:
    """Every one uses `macro`, unless some are marked: then those alone do.

    A last part sets that model's own prices of risk.
    """
    known = [*SPECS, *(spec + WITH_MACRO for spec in SPECS if spec != BENCHMARK)]
    shapes = {}
    for name in map(fold, map(str, specs)):
        model, _, shape = name.rpartition("+")
        model, shape = (model, shape) if shape in RISK_SHAPES else (name, "")
        shapes[name] = choose("specs", model, known), shape
    marked = [name for name, (model, _) in shapes.items() if model.endswith(WITH_MACRO)]
    if marked and macro is None:
        raise InputError("{spec} in specs needs a macro table. Give one.", spec=marked[0])
    found = {}
    for name, (model, shape) in shapes.items():
        spec, own = model.removesuffix(WITH_MACRO), settings
        if shape:
            FitSettings(prices_of_risk=shape).refuse_unused([spec], False)
            own = replace(settings, prices_of_risk=shape)
        found[name] = Entrant(spec, macro if name in marked or not marked else None, own)
    settings.refuse_unused([entrant.spec for entrant in found.values()], macro is not None)
    return found


def listed(specs: Sequence[str]) -> Sequence[str]:
    return [specs] if isinstance(specs, str) else specs
