"""Whatever the cells, every function gives finite values or a refusal with a reason."""

import copy
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import xlrates_udfs
from support.sheets import CELLS, assert_fit_for_a_sheet
from xlrates_udfs import cache
from xlrates_udfs.registry import FUNCTIONS

CALLS_PER_FUNCTION = 40


def any_range(draw):
    width = draw.randint(1, 4)
    return [draw.choices(CELLS, k=width) for _ in range(draw.randint(0, 5))]


def damaged(rows, draw):
    """A good range with one of the things that happen to ranges."""
    rows = copy.deepcopy(rows)
    row, column = draw.randrange(len(rows)), draw.randrange(len(rows[0]))
    cell, scale = draw.choice(CELLS), draw.choice([0, -1, 1e-12, 100, 1e200])
    one_cell = copy.deepcopy(rows)
    one_cell[row][column] = cell
    return draw.choice(
        [
            one_cell,
            one_cell,
            rows[:row],
            rows[row:],
            [*rows, rows[row]],
            [r[:column] + r[column + 1 :] for r in rows],
            rows[:1] + [[*r[:column], cell, *r[column + 1 :]] for r in rows[1:]],
            rows[:1]
            + [r[:1] + [c * scale if type(c) is float else c for c in r[1:]] for r in rows[1:]],
            list(map(list, zip(*rows, strict=True))),
        ]
    )


def arbitrary_arguments(function, draw):
    """Mostly the example, so that calls get past the first check."""
    arguments = function.example.cells()
    arguments += [None] * (len(function.parameters) - len(arguments))
    for position in draw.choices(range(len(arguments)), k=draw.randint(1, 2)):
        current = arguments[position]
        if function.parameters[position].name == "options" and draw.random() < 0.9:
            chosen = draw.choices(function.options, k=draw.randint(1, 2))
            arguments[position] = [[o.key, draw.choice(o.choices or CELLS)] for o in chosen]
        elif isinstance(current, list) and current and current[0] and draw.random() < 0.8:
            arguments[position] = damaged(current, draw)
        else:
            arguments[position] = draw.choice(CELLS) if draw.random() < 0.8 else any_range(draw)
    return arguments


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, f in FUNCTIONS.items() if f.parameters])
def test_arbitrary_cells(name):
    function, call, draw = FUNCTIONS[name], getattr(xlrates_udfs, name), random.Random(name)
    for _ in range(CALLS_PER_FUNCTION):
        assert_fit_for_a_sheet(call(*arbitrary_arguments(function, draw)))
    cache.clear()
    assert function.example.agrees(call(*function.example.cells()))


@pytest.mark.slow
def test_concurrent_calls_do_not_disturb_each_other():
    def result(name):
        cache.clear()
        return getattr(xlrates_udfs, name)(*FUNCTIONS[name].example.cells())

    alone = [result(name) for name in FUNCTIONS]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(result, [*FUNCTIONS, *FUNCTIONS])) == alone * 2
