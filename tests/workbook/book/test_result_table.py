"""The headers by which the sheets find a result's columns are those that the functions give."""

import pytest

import xlrates_udfs as xl
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.book.result_table import HEADERS

# What the sheets pass and the function's own example does not.
ARGUMENTS = {"AffineFit": {"output": "in-sample"}, "MCQuantiles": {"probabilities": None}}
OPTIONS = {"AffineForecast": "tenors=5Y", "VaRBacktest": "window=100"}


@pytest.mark.parametrize("kind", HEADERS)
def test_each_label_is_where_the_sheets_look_for_it(kind):
    name, _, options = kind.partition(" ")
    function = FUNCTIONS[name]
    cells = dict(zip((p.name for p in function.parameters), function.example.cells(), strict=False))
    cells |= ARGUMENTS.get(name, {})
    if options:
        cells["options"] = f"{options}; {OPTIONS.get(name, '')}"
    result = getattr(xl, name)(**cells)
    assert isinstance(result, list), result
    labels = HEADERS[kind].split()
    for label, cell in zip(labels, result[0][: len(labels)], strict=True):
        assert label.startswith("<") or str(cell).split()[-1] == label
