"""The period whose changes make the scenarios: the latest, an earlier one, or the worst."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlrates.conventions.dates import to_day
from xlrates.errors import InputError
from xlrates.market.history import History, Window
from xlrates.market.market_data import OLDEST_CURVE_DAYS
from xlrates.messages import Message
from xlrates.portfolio.portfolio import Portfolio
from xlrates.portfolio.settings import WORST_WINDOW, Settings
from xlrates.risk import tails

STRESS_WINDOW = 250  # changes: the year that Basel asks of a stressed VaR
_LOSSES_AT_ONCE = 1_000_000


def window_of(portfolio: Portfolio, horizon: int, level: float, method: str) -> Window:
    """The window of changes that the settings ask for.

    The worst window is the one with the highest historical VaR, or normal VaR if parametric.
    """
    portfolio.data.require_history()
    history, settings = portfolio.history, portfolio.settings
    if settings.scenarios_to != WORST_WINDOW:
        return dated_window(history, horizon, settings)
    whole, size = history.last_window(horizon, None), settings.window or STRESS_WINDOW
    if len(whole.changes) <= size or size < 2:
        return history.last_window(horizon, size)
    windows = sliding_window_view(portfolio.valuation.losses(whole.changes), size)
    blocks = np.array_split(windows, min(windows.size // _LOSSES_AT_ONCE + 1, len(windows)))
    if method == "parametric":
        of_blocks = [block.std(axis=1) for block in blocks]
    else:
        rule = settings.tail_rule("historical")
        of_blocks = [tails.values_at_risk(block, level, rule) for block in blocks]
    # Neighbouring windows often share their VaR. Of those, the one that loses most in its tail.
    highest = np.flatnonzero((var := np.concatenate(of_blocks)) == var.max())
    shortfalls = [tails.find_tail(w, level, "historical").measures(w)[1] for w in windows[highest]]
    last = whole.dates[highest[np.argmax(shortfalls)] + size - 1]
    return history.last_window(horizon, size, int(history.dates.searchsorted(last)))


def dated_window(history: History, horizon: int, settings: Settings) -> Window:
    if settings.scenarios_to is None:
        return history.last_window(horizon, settings.window)
    if settings.scenarios_to == WORST_WINDOW:
        raise InputError("scenarios_to=worst needs a book, and there is none. Give a date.")
    day, dates = to_day("scenarios_to", settings.scenarios_to), history.dates
    end = int(dates.searchsorted(day, "right")) - 1
    usual_step = int(np.median(np.diff(dates).astype(np.int64))) if end > 0 else 0
    if end < 1 or day > dates[end] + max(OLDEST_CURVE_DAYS, usual_step):
        raise InputError(
            "The option `scenarios_to` is {date}, but the factors of the book have no change near "
            "that date. Their history runs from {first} to the valuation date, {last}: choose one "
            "of its dates.",
            date=str(day),
            first=str(dates[0]),
            last=str(dates[-1]),
        )
    return history.last_window(horizon, settings.window, end)


def window_remarks(history: History, window: Window, settings: Settings) -> list[Message]:
    """What was done to the history behind the window, and where the window lies."""
    size, count = settings.window, len(window.changes)
    if settings.scenarios_to == WORST_WINDOW:
        size = size or STRESS_WINDOW
    is_whole = size is None or count < size
    remarks = history.warnings(history.dates[0] if is_whole else window.dates[0])
    if size is not None and is_whole:
        text = Message(
            "The option `window` is {size}, but the table `curves` gives only {count} changes.",
            size=size,
            count=count,
        )
        remarks.append(text)
    if settings.scenarios_to and count:
        span = {"first": str(window.dates[0]), "last": str(window.dates[-1])}
        remarks.insert(0, Message("The scenarios are the changes from {first} to {last}.", **span))
    return remarks
