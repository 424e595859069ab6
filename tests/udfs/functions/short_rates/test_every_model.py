"""Every model through every function that takes a model block.

The functions come from the registry, and each is called with its own example but for the block. It
must work on the models that the help of that argument promises, and refuse the others. The help
lists the models that the function takes, or names none if it takes all. A sentence that starts with
"Not" lists the exceptions, parted by "nor": a model, a variant such as "with jumps", or both.
"""

import re

import pytest

import xlrates_udfs as xl
from support.needs import ROOT
from support.sheets import assert_fit_for_a_sheet, assert_refused
from xlrates.shortrate import catalog
from xlrates_udfs.cells.models import read_model
from xlrates_udfs.registry import FUNCTIONS
from xlrates_udfs.samples.models import EXAMPLE_BLOCKS

NAMES = set(catalog._classes())
JUMPS = {"jump_intensity": 2.0, "jump_mean": 0.002}
THIRD = {"sigma3": 0.008, "kappa3": 1.5}
BLOCKS = EXAMPLE_BLOCKS | {
    "cir with jumps": EXAMPLE_BLOCKS["cir"] | JUMPS,
    "cir with jumps and a curve": EXAMPLE_BLOCKS["cir with a curve"] | JUMPS,
    "bdt with sigma": {"model": "bdt", "sigma": 0.2, "curve": "zero", "1Y": 0.05},
    "hjm of one factor": {"model": "hjm", "sigma1": 0.01, "kappa1": 0.1, "curve": "zero", 1: 0.05},
    "hjm of three factors": EXAMPLE_BLOCKS["hjm"] | THIRD,
    "hjm with an idle factor": EXAMPLE_BLOCKS["hjm"] | THIRD | {"sigma3": 3e-10},
    "hull-white on par yields": EXAMPLE_BLOCKS["hull-white"] | {"rates": "par"},
    "correlated chen": EXAMPLE_BLOCKS["chen"] | {"rho_wv": 0.5},
    "correlated chen-affine": EXAMPLE_BLOCKS["chen-affine"] | {"rho_wv": 0.5},
    "vasicek per week": EXAMPLE_BLOCKS["vasicek"]
    | {"kappa": 0.006, "sigma": 0.0014, "periods_per_year": 52},
    **{
        f"{name} with a price of risk": EXAMPLE_BLOCKS[name] | {"lambda": 0.1}
        for name in ("vasicek", "cir", "ckls", "chen-affine", "longstaff-schwartz")
    },
}
VARIANTS = {
    "with jumps": lambda block: "jump_intensity" in block,
    "with a curve": lambda block: "curve" in block,
    "with correlations": lambda block: "rho_wv" in block,
    "with three factors": lambda block: block.get("sigma3", 0) > 1e-6,
}
# In place of examples that set the steps, which a tree has of its own, or that would take long.
ARGUMENTS = {"MCPaths": (None, 1), "FitPriceOfRisk": (None, [0.5, 1], [0.051, 0.052])}
TAKERS = {
    name: position
    for name, function in FUNCTIONS.items()
    for position, parameter in enumerate(function.parameters)
    if parameter.kind.read is read_model
}


def names_in(text):
    return NAMES & set(re.findall(r"[a-z0-9-]+", text))


def is_promised(help_text, block):
    taken, _, exceptions = help_text.partition(" Not ")
    if block["model"] not in (names_in(taken) or NAMES):
        return False
    for exception in filter(None, exceptions.split(" nor ")):
        names = names_in(exception)
        variants = [holds for words, holds in VARIANTS.items() if words in exception]
        assert names or variants, f"add to VARIANTS: {exception}"
        if block["model"] in (names or NAMES) and all(holds(block) for holds in variants):
            return False
    return True


def rows_of(block):
    return [list(row) for row in block.items()]


def test_every_model_has_an_example_and_no_function_reads_a_block_in_its_own_way():
    shown = {(block["model"], "curve" in block) for block in EXAMPLE_BLOCKS.values()}
    kinds = {(name, curve) for name, classes in catalog._classes().items() for curve in classes}
    assert shown == kinds
    with_a_model = {n for n, f in FUNCTIONS.items() if "model" in [p.name for p in f.parameters]}
    assert with_a_model - set(TAKERS) == {"SimulateSeries"}  # of an ARMA model
    assert_refused(xl.SimulateSeries(rows_of(BLOCKS["cir"]), 3), "model")


def test_the_manual_shows_each_example():
    page = (ROOT / "docs" / "short-rates.md").read_text(encoding="utf-8")
    for block in EXAMPLE_BLOCKS.values():
        name, *rows = (
            f"{n} {v:g}" if isinstance(v, float) else f"{n} {v}" for n, v in block.items()
        )
        assert re.search(rf"`{block['model']}`[ a-z]* \| {', '.join(rows)} \|", page), name


@pytest.mark.slow
@pytest.mark.parametrize("label", BLOCKS)
@pytest.mark.parametrize("name", TAKERS)
def test_it_works_or_is_refused_as_its_help_says(name, label):
    function, block = FUNCTIONS[name], BLOCKS[label]
    arguments = [*ARGUMENTS.get(name, function.example.cells())]
    arguments[TAKERS[name]] = rows_of(block)
    result = getattr(xl, name)(*arguments)
    assert_fit_for_a_sheet(result)
    if is_promised(function.parameters[TAKERS[name]].help, block):
        cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
        assert [cell for cell in cells if str(cell).startswith("#")] == []
        assert any(isinstance(cell, float) for cell in cells)
    else:
        assert_refused(result, "jump" if "jump" in result else block["model"])
