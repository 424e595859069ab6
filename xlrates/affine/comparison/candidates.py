"""The models of a comparison, named like "observable+macro+diagonal"."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xlrates.affine.settings import RISK_SHAPES, SPECS, FitSettings
from xlrates.curves.inputs import labels_of
from xlrates.data.tables.results import DatedTable
from xlrates.errors import InputError
from xlrates.names import choose, fold

BENCHMARK = "random-walk"
WITH_MACRO = "+macro"


class Candidate(NamedTuple):
    """What `fit_panel` takes after the panel."""

    spec: str
    macro: DatedTable | None
    settings: FitSettings


def candidates_of(
    specs: Sequence[str], macro: DatedTable | None, settings: FitSettings
) -> dict[str, Candidate]:
    """Returns each named model with its macro table and settings.

    Every model uses `macro`, unless some names have "+macro": then those alone do. A last part
    such as "+diagonal" sets that model's prices of risk.
    """
    known = [*SPECS, *(spec + WITH_MACRO for spec in SPECS if spec != BENCHMARK)]
    shapes = {}
    for name in map(fold, map(str, labels_of(specs))):
        model, _, shape = name.rpartition("+")
        model, shape = (model, shape) if shape in RISK_SHAPES else (name, "")
        shapes[name] = choose("specs", model, known), shape
    if not shapes:
        raise InputError("{argument} is empty.", argument="specs")
    marked = [name for name, (model, _) in shapes.items() if model.endswith(WITH_MACRO)]
    if marked and macro is None:
        raise InputError(
            "The model {spec} in `specs` needs a macro table. Give one.", spec=marked[0]
        )
    candidates = {}
    for name, (model, shape) in shapes.items():
        spec, its_settings = model.removesuffix(WITH_MACRO), settings
        if shape:
            FitSettings(prices_of_risk=shape).refuse_unused([spec], has_macro=False)
            its_settings = replace(settings, prices_of_risk=shape)
        its_macro = macro if name in marked or not marked else None
        candidates[name] = Candidate(spec, its_macro, its_settings)
    settings.refuse_unused([each.spec for each in candidates.values()], macro is not None)
    return candidates
