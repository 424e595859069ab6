"""Records the installed xlrates as a release: `python -m support.releases.record FOLDER`."""

import json
import random
import sys
import tempfile
import zipfile
from pathlib import Path

from support.acceptance import THESIS_MODEL
from support.releases import books, runs
from support.releases.results import (
    TOLERANCE,
    agrees,
    arguments_of,
    as_cells,
    is_refusal,
    kept_rows,
    result_of,
)
from support.releases.surface import surface
from support.samples.models import AFFINE, CHEN, JUMPS, REVERTING
from xlrates_udfs.examples import Sample
from xlrates_udfs.registry import FUNCTIONS
from xlrates_workbook.hosts.calc import extension

ZERO_CURVE = {"curve": "zero", "1Y": 0.04, "5Y": 0.05}
# Blocks as users type them. Those that the fits return are added to these.
BLOCKS = {
    "jumps": {"model": "cir", **REVERTING, "sigma": 0.1, **JUMPS},
    "ckls": {"model": "ckls", **REVERTING, "sigma": 0.9, "elasticity": 1.3, "drift_power": 1},
    "longstaff": {"model": "longstaff", "r0": 0.05, "kappa": 0.2, "theta": 0.25, "sigma": 0.1},
    "merton": {"model": "merton", "r0": 0.03, "drift": 0.002, "sigma": 0.01},
    "dothan": {"model": "dothan", "r0": 0.05, "sigma": 0.3},
    "hull-white": {"model": "hull-white", "kappa": 0.1, "sigma": 0.015, **ZERO_CURVE},
    "ho-lee": {"model": "ho-lee", "sigma": 0.01, **ZERO_CURVE},
    "chen": {"model": "chen", **CHEN, "rho_wv": 0.6, "rho_wu": -0.5, "rho_vu": -0.2},
    "chen-affine": {"model": "chen-affine", **AFFINE},
    "thesis": dict(THESIS_MODEL),
    "zero curve": ZERO_CURVE,
}
COLUMNS = {
    "priced bonds": ["price", 95.0, 101.0, 98.5],
    "bonds with sides": ["side", "short", "", ""],
    "bonds with remarks": ["desk", "north", "south", "north"],
}
READERS = {
    "model": [("MCShortRate", 2.0, 200.0), ("ModelPrice", 2.0)],
    "curve": [("CurveYield", 3.0)],
}
# The first two describe the release itself. The last fit ends on a bound, where scipy's version
# decides whether it has standard errors.
LEFT_OUT = ("XLRatesVersion", "XLRatesHelp name=", "FitARMAGARCH garch=true")


class Calls:
    def __init__(self):
        self.ranges, self.calls, self._results = {}, {}, []

    def add(self, label, function, arguments):
        """Leaves out a refusal, which may become a result, and a word that changes nothing."""
        call = {"function": function, "arguments": arguments}
        cells = arguments_of(call, self.ranges)
        rows = result_of(function, cells)
        is_repeated = "=" in label and ":" not in label and (function, rows) in self._results
        if is_refusal(rows[0][0]) or is_repeated or label.startswith(LEFT_OUT):
            return
        self._results.append((function, rows))
        self.calls[label] = call | {"height": len(rows), "rows": _firm(function, cells, rows)}
        if rows[0][0] in READERS and function.startswith("Fit"):
            self.add_block(f"block of {label}", rows)

    def add_block(self, name, rows):
        self.ranges[name] = rows
        for function, *others in READERS[rows[0][0]]:
            self.add(f"{function} on {name}", function, [{"range": name}, *others])

    def add_example(self, function, described):
        """As it is, and with each word that an argument or an option takes."""
        name, given = function.name, function.example.arguments
        self.ranges |= {a.name: as_cells(a.rows()) for a in given if isinstance(a, Sample)}
        cells = [{"range": a.name} if isinstance(a, Sample) else as_cells(a) for a in given]
        self.add(name, name, cells)
        named = dict.fromkeys(described["positional"]) | dict(
            zip(described["positional"], cells, strict=False)
        )
        for argument, words in described["choices"].items():
            for word in words:
                self.add(f"{name} {argument}={word}", name, [*(named | {argument: word}).values()])
        for key, words in described["options"].items():
            others = [o for o in (named["options"] or "").split("; ") if not o.startswith(key)]
            for word in words:
                options = "; ".join(filter(None, [*others, f"{key}={word}"]))
                self.add(f"{name} {key}={word}", name, [*(named | {"options": options}).values()])


def _firm(function, cells, rows):
    """The kept rows, without the figures that the inputs' last digits would change."""
    shaken = [result_of(function, _shake(cells, random.Random(seed))) for seed in range(4)]
    shaken = [other for other in shaken if (len(other), len(other[0])) == (len(rows), len(rows[0]))]

    def firm(at, column):
        cell = rows[at][column]
        if not all(agrees(cell, other[at][column], TOLERANCE / 50) for other in shaken):
            return None
        return float(f"{cell:.10g}") if type(cell) is float else cell

    return [[firm(at, column) for column in range(len(rows[0]))] for at in kept_rows(len(rows))]


def _shake(value, chance):
    if isinstance(value, list):
        return [_shake(each, chance) for each in value]
    is_rounded = type(value) is float and (4 * value) % 1
    return value * (1 + chance.uniform(-4e-16, 4e-16)) if is_rounded else value


def _write_extension(path):
    """As installed, but for any Python, and with the driver that lets a test call it."""
    with zipfile.ZipFile(path, "w") as package:
        for name, text in extension.parts("en", driven=True).items():
            text = text.replace(sys.executable, "$PYTHON").replace(sys.prefix, "$PREFIX")
            package.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)


def _as_lines(content, depth):
    """JSON with a line for each entry at that depth."""
    if not (depth and isinstance(content, dict) and content):
        return json.dumps(content, ensure_ascii=False)
    lines = [f"{json.dumps(key)}: {_as_lines(each, depth - 1)}" for key, each in content.items()]
    return "{\n" + ",\n".join(lines) + "\n}"


def record(folder):
    described, made = surface(), Calls()
    for name, function in FUNCTIONS.items():
        made.add_example(function, described["functions"][name])
    for name, block in BLOCKS.items():
        made.add_block(name, as_cells(list(block.items())))
    for name, cells in COLUMNS.items():
        book = [[*row, cell] for row, cell in zip(made.ranges["RiskBook"], cells, strict=True)]
        made.ranges[name] = book
        made.add(
            f"PortfolioVaR on {name}", "PortfolioVaR", [{"range": name}, {"range": "RiskCurves"}]
        )
    for name, book in books.BOOKS.items():
        curves = "curves of two currencies" if name == "currencies" else "curves of four tenors"
        made.ranges |= {name: as_cells(book), curves: as_cells(books.curves_for(name))}
        for label, function, arguments in books.calls_on(name, curves):
            made.add(label, function, as_cells(arguments))
    with tempfile.TemporaryDirectory() as scratch:
        runs.write_files(scratch, made.ranges)
        lines = [*runs.LINES, *runs.LINES_IN_LIBREOFFICE]
        outcomes = {line: runs.outcome(line, scratch) for line in lines}
    records = {"surface": described, "ranges": made.ranges, "calls": made.calls, "runs": outcomes}
    folder.mkdir(exist_ok=True)
    for name, content in records.items():
        text = _as_lines(content, 3 if name == "surface" else 1)
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")
    _write_extension(folder / "extension.zip")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
