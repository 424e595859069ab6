"""A release's calls, and how today's results differ from those that it gave."""

import datetime as dt
import math

from xlrates_udfs.hosts import dispatch

TOLERANCE = 1e-6
# Of a long result, these first rows and the last are kept.
KEPT_ROWS = 24


def as_cells(value):
    """In the values that a host sends and JSON holds."""
    if isinstance(value, list | tuple):
        return list(map(as_cells, value))
    if isinstance(value, dt.date):
        return float(value.toordinal() - 693_594)
    return float(value) if type(value) is int else value


def arguments_of(call, ranges):
    return [ranges[a["range"]] if isinstance(a, dict) else a for a in call["arguments"]]


def result_of(function, arguments):
    return as_rows(dispatch.call(function, arguments, "en", 1900))


def as_rows(result):
    return result if isinstance(result, list) else [[result]]


def is_refusal(cell):
    return isinstance(cell, str) and cell.startswith(("#VALUE!", "#NUM!"))


def kept_rows(height):
    return sorted({*range(min(height, KEPT_ROWS)), height - 1})


def differences(call, rows, near=0.0):
    """Rows may be added below. A recorded None is a figure that rounding noise decides.

    A figure may also differ by `near` times the largest of its column.
    """
    height, width = call["height"], len(call["rows"][0])
    if len(rows[0]) != width or len(rows) < height:
        yield f"{height} by {width} is now {len(rows)} by {len(rows[0])}: {rows[0]}"
        return
    columns = zip(*call["rows"], strict=True)
    slack = [near * max((abs(x) for x in each if type(x) is float), default=0) for each in columns]
    for at, released in zip(kept_rows(height), call["rows"], strict=True):
        for column, (was, now) in enumerate(zip(released, rows[at], strict=True)):
            is_near = type(was) is type(now) is float and abs(was - now) <= slack[column]
            if not (is_near or agrees(was, now)):
                yield f"row {at + 1}, column {column + 1} was {was!r} and is {now!r}"


def agrees(was, now, tolerance=TOLERANCE):
    if was is None:
        return not is_refusal(now)
    if type(was) is float and type(now) in (float, int):
        return math.isclose(was, now, rel_tol=tolerance, abs_tol=1e-8 * tolerance)
    # A label is a promise, and the wording of a sentence is not.
    if is_refusal(was) and is_refusal(now):
        return was.split()[0] == now.split()[0]
    return was == now or (_is_sentence(was) and _is_sentence(now) and not is_refusal(now))


def _is_sentence(cell):
    return isinstance(cell, str) and len(cell.split()) > 4
