"""Writes the risk report of a book to a PDF file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from xlrates import checks, risk
from xlrates.atomic import keep_copy, replacing
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import LANGUAGES
from xlrates.names import choose
from xlrates.portfolio.portfolio import portfolio_of
from xlrates.portfolio.settings import DEFAULTS, METHODS, Settings
from xlrates.report.audit_record import of_source, record_of
from xlrates.report.content import Content, Run
from xlrates.report.labels import SHIFTS


@entry_point
def write_pdf(
    path: str | os.PathLike[str],
    bonds: Any,
    curves: Any = None,
    confidence: float = 0.99,
    horizon: int = 1,
    settings: Settings = DEFAULTS,
    methods: Sequence[str] = METHODS,
    *,
    capital: float | None = None,
    shifts: ArrayLike = SHIFTS,
    currency_code: str | None = None,
    backtest_method: str | None = None,
    backtest_window: int | None = None,
    language: str = "en",
    run: Run | None = None,
    **keywords: Any,
) -> risk.RiskReport:
    """Writes a book's risk report: VaR, ES, contributions, key rates, shocks and a backtest.

    The figures are those of the functions of `xlrates.risk`. A part that cannot be calculated is
    left out, and the report's list of warnings says why.

    Parameters
    ----------
    path
        The file to write, which must end in .pdf. It appears whole or not at all. A file that it
        replaces stays beside it, with .bak added to its name.
    bonds, curves
        The holdings and the market's history, as `Portfolio` takes them; or a `Portfolio` alone.
    confidence
        The confidence level, as 0.99 or as 99.
    horizon
        The holding period, in rows of `curves`.
    methods
        As for `risk.risk_report`. The headline figures and the contributions are the first one's.
    capital
        Adds each VaR as a share of this amount, in the book's currency.
    shifts
        The parallel shifts to report, as decimals.
    currency_code
        The ISO code whose Basel shocks are applied. By default it is the book's, if that shows.
    backtest_method
        By default the first of `methods`, or "historical" in place of "montecarlo".
    backtest_window
        The number of changes behind each tested VaR. By default it is the setting `window`, or else
        half of the history, from 50 to 500.
    language
        "en" or "es".
    run
        For xlrates' own command and button, which have read the inputs already. Leave it out.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `window=500` or
        `units="percent"`.

    Returns
    -------
    RiskReport
        The VaR and the ES that the report shows.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from xlrates import report
    >>> bonds = pd.DataFrame({"id": ["A", "B"], "face": [2e6, 1e6], "coupon": [0.04, 0.05],
    ...                       "maturity": ["2026-12-15", "2033-11-15"]})
    >>> days, waves = pd.bdate_range(end="2024-12-31", periods=501), np.sin(np.arange(501) ** 1.5)
    >>> curves = pd.DataFrame({"2Y": 0.04 + waves / 2000, "10Y": 0.045 + waves / 2500}, days)
    >>> figures = report.write_pdf("risk.pdf", bonds, curves, methods="filtered", window=250)
    >>> list(figures.methods)
    ['filtered']
    """
    from xlrates.report.pages import Report

    target, language = checked_path(Path(path)), choose("language", language, LANGUAGES)
    capital = None if capital is None else float(checks.positive("capital", capital))
    with replacing(target) as draft:
        book = portfolio_of(bonds, curves, settings, **keywords)
        measures = run.measures if run else None
        measures = measures or risk.risk_report(book, None, confidence, horizon, methods=methods)
        if run is None:
            inputs = [of_source("bonds", bonds), of_source("curves", curves)]
            chosen = {"confidence": confidence, "horizon": horizon, "capital": capital}
            run = Run(record_of(inputs, book, keywords | chosen | {"method": measures.headline[0]}))
        content = Content(book, measures, run, capital, checks.finite("shifts", shifts).ravel())
        content.gather(currency_code, backtest_method, backtest_window)
        draft.write_bytes(Report(content, language).pdf())
        keep_copy(target, only_latest=True)
    return measures


def checked_path(path: Path) -> Path:
    """Requiring the ending also keeps a mistyped name from replacing the data."""
    if path.suffix.lower() != ".pdf":
        raise InputError("The report is a PDF, so {path} must end in .pdf.", path=path)
    return path
