"""Every anomaly about a book's curves, graded by how far it could move the figure."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from xlrates.errors import InputError
from xlrates.findings import Finding, gravest_first
from xlrates.market.history import Window
from xlrates.portfolio.portfolio import Portfolio
from xlrates.risk.quality import abnormal_moves, tenors, timing
from xlrates.risk.quality.impact import NOTICEABLE, Anomaly, Evidence

_RECENT_ROWS = 30
CHECKS = (
    tenors.misvalued,
    tenors.lost_today,
    tenors.filled_in,
    tenors.never_quoted,
    abnormal_moves.stale,
    timing.late_series,
    timing.sparse_series,
    abnormal_moves.frequency,
    abnormal_moves.jumps,
    abnormal_moves.components,
)


class Review:
    """Runs the checks on one window of a book's history."""

    def __init__(
        self,
        portfolio: Portfolio,
        window: Window,
        checks: Sequence[Callable[[Evidence], Iterable[Anomaly]]] = CHECKS,
    ) -> None:
        self.portfolio, self.window, self._checks = portfolio, window, checks
        self._evidence = Evidence(portfolio, window)
        is_exposed = len(window.steps) > 0 and self._evidence.held.size > 0
        self._anomalies = [a for check in checks if is_exposed for a in check(self._evidence)]

    def findings(self, *methods: str) -> list[Finding]:
        """An error is an anomaly that could make one of the methods materially wrong."""
        graded = []
        for anomaly in self._anomalies:
            factor = max(self._evidence.distortion(anomaly, method) for method in methods)
            if factor >= NOTICEABLE:
                severity = "error" if factor >= anomaly.material else "warning"
                graded.append(Finding(anomaly.code, severity, anomaly.text, "curves"))
        gravest: dict[str, Finding] = {}
        for finding in gravest_first(graded):
            gravest.setdefault(finding.text, finding)
        return list(gravest.values())

    def require_sound(self, method: str) -> None:
        """Refuses the first error, unless `strict` is off. For results that cannot warn."""
        if not self.portfolio.settings.strict:
            return
        gaps = self.portfolio.coverage.findings if self._checks is CHECKS else []
        for finding in (*self.findings(method), *gaps):
            if finding.severity == "error":
                raise InputError(
                    "{cause} To go on regardless, add strict=false.", cause=finding.text
                )


def require_sound_market(portfolio: Portfolio) -> None:
    """Refuses a valuation date that lacks a tenor on which the book's value depends."""
    if np.isnan(portfolio.history.levels[-1]).any():
        window = portfolio.history.last_window(1, _RECENT_ROWS)
        Review(portfolio, window, [tenors.misvalued]).require_sound("historical")
