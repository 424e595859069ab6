"""The backtest of a VaR that was reported, against the P&L that followed it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Dates
from xlrates.conventions.dates import to_dates
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.risk.backtests.rolling import Backtest, evaluate

# From so many dates, a VaR and a P&L that are so many times apart suggest different units.
_LEAST_FOR_A_SCALE, _TIMES_APART = 20, 100


@entry_point
def var_test(
    dates: ArrayLike, var: ArrayLike, pnl: ArrayLike, confidence: float = 0.99
) -> Backtest:
    """Tests a VaR that was reported against the P&L that followed, with the tests of `backtest`.

    Parameters
    ----------
    dates
        The date of each P&L, in any order.
    var
        The VaR that was meant to cover each P&L, as a positive amount.
    pnl
        The P&L of each date, in the same unit. A gain is positive. Series are refused if their
        indexes differ, or hold other dates than `dates`.
    confidence
        The confidence level, as 0.99 or as 99.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import risk
    >>> log = pd.DataFrame({"var": 100.0, "pnl": 10.0}, pd.bdate_range("2024-01-01", periods=250))
    >>> log.loc[log.index[::50], "pnl"] = -150.0
    >>> test = risk.var_test(log.index, log["var"], log["pnl"])
    >>> test.exceptions, test.zone, round(test.kupiec_p, 3)
    (5, 'yellow', 0.162)
    """
    level = checks.confidence_level("confidence", confidence)
    days = to_dates("dates", dates).ravel()
    amounts, gains = checks.finite("var", var).ravel(), checks.finite("pnl", pnl).ravel()
    if not days.size or not days.size == amounts.size == gains.size:
        raise InputError(
            "`dates`, `var` and `pnl` hold {dates}, {var} and {pnl} values. Give each date a VaR "
            "and a P&L.",
            dates=days.size,
            var=amounts.size,
            pnl=gains.size,
        )
    _require_same_labels(days, dates, var, pnl)
    checks.require("var", amounts, amounts >= 0, Message("a loss, written as a positive number"))
    order = np.argsort(days, kind="stable")
    days, amounts, gains = days[order], amounts[order], gains[order]
    if (is_repeated := days[1:] == days[:-1]).any():
        date = str(days[is_repeated.argmax()])
        raise InputError("`dates` has {date} twice. Keep one of its rows.", date=date)
    sizes, warnings = (float(amounts.mean()), float(np.abs(gains).mean())), []
    if days.size >= _LEAST_FOR_A_SCALE and max(sizes) > _TIMES_APART * min(sizes):
        text = Message(
            "The usual VaR is {var:,.6g} and the usual P&L {pnl:,.6g}. Check that they are in the "
            "same unit.",
            var=sizes[0],
            pnl=sizes[1],
        )
        warnings.append(text)
    return evaluate(days, amounts, 0.0 - gains, level, "amounts", warnings)


def _require_same_labels(days: Dates, *columns: Any) -> None:
    """Pairing by position must not contradict the indexes of those that are pandas objects."""
    indexes = [column.index for column in columns if hasattr(column, "iloc")]
    dated = [each for each in indexes if each.inferred_type.startswith(("date", "period"))]
    others = [each for each in indexes if not each.inferred_type.startswith(("date", "period"))]
    has_other_dates = any(not np.array_equal(to_dates("dates", each), days) for each in dated)
    if has_other_dates or not all(each.equals(others[0]) for each in others):
        raise InputError(
            "`dates`, `var` and `pnl` have different indexes. Join them in one DataFrame first, "
            "with each VaR beside the P&L that it was meant to cover."
        )
