"""Books on any date, and curve histories damaged in the ways that real ones are."""

import datetime as dt
import functools
from dataclasses import replace

import numpy as np

from support.needs import shared_data
from xlrates import data

# Faces, and years to maturity.
BOOKS = {
    "mixed": [(5e6, 1.87), (3e6, 3.4), (4e6, 4.6), (-2e6, 6.1), (6e6, 9.4), (1e6, 19.9)],
    "ladder": [(1e6, years) for years in np.arange(0.5, 30, 1.3)],
    "bills": [(1e6, 0.2), (1e6, 0.45), (1e6, 0.9)],
    "long": [(1e6, 29.5)],
    "2s10s": [(4.2e6, 2), (-1e6, 10)],
    "2s5s10s": [(-2.3e6, 2), (2e6, 5), (-0.55e6, 10)],
}


def book_on(day, legs):
    rows = [[face, 0.045, day + dt.timedelta(int(365.25 * years))] for face, years in legs]
    return [["face", "coupon", "maturity"], *rows]


@functools.cache
def treasury():
    return data.read_curves(shared_data("us/treasury_par_1990_2024.csv"))


def rows_of(history, chosen):
    return replace(history, dates=history.dates[chosen], rates=history.rates[chosen].copy())


def between(history, first, last):
    return rows_of(
        history, (history.dates >= np.datetime64(first)) & (history.dates <= np.datetime64(last))
    )


def as_cells(history):
    rows = zip(history.dates.tolist(), history.rates.tolist(), strict=True)
    return [["date", *history.labels], *([d, *(x if x == x else None for x in r)] for d, r in rows)]


def blank(history, rows, columns):
    history.rates[rows, columns] = np.nan
    return history


def frozen(history, rows, columns):
    history.rates[rows, columns] = history.rates[rows.start - 1, columns]
    return history


def zeroed(history, rows, columns):
    history.rates[rows.start, columns] = 0.0
    return history


def copied(history, rows, _):
    return frozen(history, rows, slice(None))


def weekly_before(history, rows, _):
    position = np.arange(history.dates.size)
    return rows_of(history, (position % 5 == 0) | (position >= rows.start - 20))


def with_weekends(history, *_):
    days = np.arange(history.dates[0], history.dates[-1] + 1)
    return replace(rows_of(history, history.dates.searchsorted(days, "right") - 1), dates=days)


def cut_short(history, _, columns):
    return blank(history, slice(None), columns & (history.tenors > 1))


DAMAGES = (blank, frozen, zeroed, copied, weekly_before, with_weekends, cut_short)


def damaged_case(seed):
    """A book, a sound stretch of the Treasury's curves, and a damaged copy of it."""
    random = np.random.default_rng(seed)
    # The years in which all the tenors from 3 months are quoted.
    end = int(random.choice([random.integers(2150, 3000), random.integers(5250, 8150)]))
    sound = rows_of(treasury(), slice(end - 1200, end))
    length, before_end = random.choice([1, 2, 5, 15, 40, 100]), random.choice([0, 0, 3, 150])
    rows = slice(1200 - length - before_end, 1200 - before_end)
    columns = sound.tenors >= random.choice([1, 2, 5, 10, 20])
    damaged = DAMAGES[seed % len(DAMAGES)](rows_of(sound, slice(None)), rows, columns)
    book = book_on(sound.dates[-1].item(), BOOKS[random.choice(list(BOOKS))])
    return book, sound, damaged
