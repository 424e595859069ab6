"""Schedules in the one form in which the reader stores them: "2026-05-15:104, 2027-05-15:102"."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlrates.arrays import Dates, Floats, Ints, Texts


class Steps(NamedTuple):
    """An entry for each date of each row's schedule, in order."""

    row: Ints
    dates: Dates
    values: Floats


def schedule_text(steps: Iterable[tuple[object, float]]) -> str:
    return ", ".join(f"{date}:{value:.15g}" for date, value in steps)


def steps_in(schedules: Texts) -> Steps:
    rows = np.flatnonzero(schedules != "")
    texts = schedules[rows].tolist()
    steps = [step for text in texts for step in text.split(", ")]
    return Steps(
        rows.repeat([text.count(":") for text in texts]) if texts else rows,
        np.array([step[:10] for step in steps], "datetime64[D]"),
        np.array([float(step[11:]) for step in steps]),
    )
