"""The rules that every function shares: arguments, spilling, options, blocks and the cache."""

import datetime as dt
import math
import pickle
from typing import Annotated

import numpy as np
import pytest

from support.sheets import assert_refused
from xlrates import InputError, checks
from xlrates.arrays import Floats
from xlrates.messages import Message, translate
from xlrates.tables import Rows, estimate_row
from xlrates_udfs import cache, calls, entrypoints, registry, spill
from xlrates_udfs.cells.arguments import Number, NumberList, Numbers, Range, default
from xlrates_udfs.cells.blocks import read_block
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Options,
    choice_option,
    date_option,
    integer_option,
    switch_option,
)
from xlrates_udfs.context import Caller

KEYS = (
    integer_option("window", "", minimum=1),
    choice_option("method", "", ("exact", "euler")),
    switch_option("robust", ""),
    date_option("date", ""),
)


@pytest.fixture
def declare(monkeypatch):
    monkeypatch.setattr(registry, "FUNCTIONS", {})
    cache.clear()

    def declared(body, **settings):
        registry.worksheet_function(registry.HELP, example=None, **settings)(body)
        return entrypoints.build(registry.FUNCTIONS[body.__name__])

    return declared


@pytest.fixture
def power(declare):
    def Power(
        base: Annotated[Numbers, ""],
        exponent: Annotated[Numbers, ""] = default(2),
        factor: Annotated[Number, ""] = 1.0,
    ) -> Floats:
        return factor * checks.positive("base", base) ** exponent

    return declare(Power)


@pytest.fixture
def settings(declare):
    def Settings(options: Options = NO_OPTIONS) -> Rows:
        return [[options.get(key, "default") for key in KEYS]]

    return declare(Settings, options=KEYS)


@pytest.fixture
def kappa_of(declare):
    def KappaOf(model: Annotated[Range, ""]) -> float:
        block = read_block(model)
        block.only(("kappa", "sigma"))
        return block.number("kappa")

    return declare(KappaOf)


def test_blank_takes_the_default_only_where_there_is_one(power):
    assert power(3) == power(3, None, "") == power(3, [[None], [None]]) == power(base=3) == 9
    assert power(3, 0) == 1
    assert_refused(power(None, 2), "base", "blank")
    assert_refused(power(True), "base", "TRUE")
    assert_refused(power(math.nan), "base")
    assert_refused(power(1, 2, 3, 4), "at most 3")


def test_a_row_and_a_column_spill_a_table(power):
    assert power([[2], [3]], [[1, 2]]) == [[2, 4], [3, 9]]
    assert power(np.array([[2.0], [3.0]]), 1, [[10, 100]]) == [[20, 200], [30, 300]]
    assert_refused(power([[1], [2], [3]], [[1], [2]]), "base", "exponent", "one size")


def test_a_range_with_a_blank_end_is_not_repeated(power):
    assert power([[2], [3]], [[1], [None]]) == [[2], [9]]
    [first], [second] = power([[2], [None]], [[1], [3]])
    assert first == 2
    assert_refused(second, "Row 2", "`base` is blank")
    assert power([[2], [3], [None], [None]]) == [[4], [9]]


def test_a_bad_cell_does_not_hide_the_others(power):
    cells = [row[0] for row in power([[2], [-1], ["two"], ["#REF!"], [3]])]
    assert (cells[0], cells[4]) == (4, 9)
    for row, word in ((2, "-1"), (3, "two"), (4, "#REF!")):
        assert_refused(cells[row - 1], f"Row {row}:", word)


def test_a_fault_in_every_cell_is_one_refusal(power):
    assert_refused(power(-1, [[1], [2]]), "`base` is -1")
    assert_refused(power(-1, [[1.0]] * (20 * spill.MOST_BAD_CELLS)), "`base` is -1")


def test_an_oversized_result_is_refused(power):
    assert_refused(power([[1.0]] * 2000, [[1.0] * 2000]), "limit")


def test_no_cell_is_infinite_or_nan(declare):
    def Broken() -> Rows:
        return [[1, math.inf], [np.float64("nan")]]

    [one, infinite], [undefined, padding] = declare(Broken)()
    assert (one, padding) == (1.0, "")
    assert_refused(infinite, error="#NUM!")
    assert_refused(undefined, error="#NUM!")


def test_a_fault_of_ours_is_a_refusal_too(declare, monkeypatch):
    def Faulty() -> float:
        return 1 / 0

    monkeypatch.delenv("XLRATES_DEBUG")
    assert_refused(declare(Faulty)(), "Faulty", "report", error="#NUM!")


def test_a_nested_refusal_keeps_its_reason(power):
    assert power(power(-1)) == power(-1)


def test_a_list_is_one_row_or_column_with_no_gap(declare):
    def Total(values: Annotated[NumberList, ""]) -> float:
        return values.sum()

    total = declare(Total)
    assert total([[1], [2], [None]]) == total([1, 2]) == total(3) == 3
    assert_refused(total([[1], [None], [2]]), "cell 2", "blank")
    assert_refused(total([[1, 2], [3, 4]]), "one row or one column")


@pytest.mark.parametrize(
    "options",
    [
        " Window = 500;MÉTHOD=Euler; robust=sí; date=2024-12-31;",
        [["window", 500], [None, None], ["method", "euler"], ["robust", True], ["date", 45657]],
        [["window=500; method=euler"], ["robust=1"], ["date=45657"]],
    ],
)
def test_options_as_text_or_cells(settings, options):
    assert settings(options) == [[500, "euler", True, dt.date(2024, 12, 31)]]


def test_a_blank_option_takes_its_default(settings):
    assert settings([["window", None], ["method", "exact"]])[0][:2] == ["default", "exact"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("windw=5", ("windw", "window, method, robust, date")),
        ([["windw", None]], ("windw",)),
        ("window=2.5", ("window", "whole")),
        ("window=5; window=6", ("twice",)),
        ("window=5, method=exact", ("key=value",)),
        ("method=fast", ("exact, euler",)),
        ("robust=maybe", ("true, false",)),
        ([["window", "#DIV/0!"]], ("#DIV/0!",)),
        (500, ("key=value",)),
    ],
)
def test_bad_options(settings, options, words):
    assert_refused(settings(options), *words)


def test_a_block_may_carry_a_fits_extra_rows_and_columns(kappa_of):
    fit = [[" Kappa ", 0.5, 0.1, 5, 0], [None] * 5, ["warning", "a"], ["warning", "b"]]
    assert kappa_of([*fit, ["#N/A"] * 5]) == 0.5


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ([["kappa", 1], ["sigmaa", 1]], ("sigmaa", "kappa, sigma")),
        ([["kappa", 1], ["KAPPA", 2]], ("twice",)),
        ([["kappa", None], ["sigma", 1]], ("needs a row kappa",)),
        ([["kappa", 1], [None, 2]], ("Row 2", "no name")),
        ([["kappa"], ["sigma"]], ("two columns",)),
    ],
)
def test_bad_blocks(kappa_of, block, words):
    assert_refused(kappa_of(block), *words)


def test_an_estimate_has_a_two_sided_p_value():
    assert estimate_row("a", 3.919927969, 2)[3:] == pytest.approx([1.9599639845, 0.05])


def test_the_cache_goes_by_content_and_is_bounded(declare, monkeypatch):
    computed = []

    def Slow(value: Annotated[Number, ""]) -> Rows:
        computed.append(value)
        return [[value, Message("rows")]]

    slow = declare(Slow, cached=True)
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    slow(1.0)[0][0] = "changed by the caller"
    assert slow(1.0) == [[1.0, "rows"]]
    assert calls.call(registry.FUNCTIONS["Slow"], [1.0], Caller("es")) == [[1.0, "filas"]]
    for value in (2.0, 3.0, 1.0):
        slow(value)
    assert computed == [1, 2, 3, 1]


def test_users_text_is_never_a_template_and_survives_other_processes():
    error = pickle.loads(
        pickle.dumps(InputError("{argument} must hold numbers only.", argument="{0}"))
    )
    assert translate(error.message, "es") == "{0} solo debe contener números."
    assert translate("rows", "es") == "rows"


def test_a_text_too_long_for_excels_arrays_continues_on_the_next_row(declare):
    text = " ".join(["word"] * 80)

    def Wordy() -> Rows:
        return [["kappa", 0.1, 0.02], ["warning", text]]

    first, *warnings = declare(Wordy)()
    assert first == ["kappa", 0.1, 0.02]
    assert [(row[0], len(row[1])) for row in warnings] == [("warning", 254), ("warning", 144)]
    assert " ".join(row[1] for row in warnings) == text
