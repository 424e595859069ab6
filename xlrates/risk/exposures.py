"""A book's exposure to today's market: key rates (Ho, 1992), sensitivities and positions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlrates.arrays import Floats
from xlrates.entry_points import entry_point
from xlrates.market.factors import FX, RATE, Factor
from xlrates.portfolio.grouping import row_headers
from xlrates.portfolio.portfolio import By, Portfolio, portfolio_of
from xlrates.portfolio.results import FactorDeltas, Positions
from xlrates.portfolio.settings import DEFAULTS, Settings
from xlrates.results import Result
from xlrates.risk.measures import book_warnings, no_share_error
from xlrates.risk.quality.review import require_sound_market
from xlrates.tables import Table


@dataclass(frozen=True, eq=False)
class KeyRates(Result):
    """The book's risk at each tenor that each curve quotes on the valuation date.

    Attributes
    ----------
    tenors, issuers
        Each rate's tenor in years, and the name of its curve.
    dv01
        The loss if that rate alone rises one basis point, in the book's currency.
    exposure
        The market value that is mapped to that tenor by modified duration.
    value
        The book's market value.
    durations
        In years. They add up to the book's duration. None if the book is worth nothing.
    labels
        Each rate's header in the table of curves.
    """

    tenors: Floats
    issuers: tuple[str, ...]
    dv01: Floats
    exposure: Floats
    value: float
    durations: Floats | None
    labels: tuple[str, ...] = ()

    def as_table(self, labelled: bool = True) -> Table:
        """A row for each rate, named by its header, or with `labelled=False` by its tenor."""
        names: dict[str, Any] = {"factor": self.labels} if labelled and self.labels else {}
        names |= {"tenor": self.tenors, "issuer": self.issuers}
        undefined = [no_share_error()] * self.tenors.size
        durations = {"key_rate_duration": undefined if self.durations is None else self.durations}
        return Table({**names, **durations, "dv01": self.dv01, "exposure": self.exposure})

    def _figures(self) -> Iterator[tuple[str, Any]]:
        yield from {"tenors": self.tenors.size, "value": self.value}.items()


@entry_point
def key_rate_durations(
    bonds: Any, curves: Any = None, settings: Settings = DEFAULTS, **keywords: Any
) -> KeyRates:
    """The book's duration and DV01 at each tenor (Ho, 1992).

    A key-rate duration is -(dV / dr) / V, where V is the book's value and r is the rate at that
    tenor. Only interest rates are listed, unless the setting `factors` names other kinds. A
    spread's row is then for a rise of one basis point too, and an exchange rate's for a fall of 1%.

    Parameters
    ----------
    bonds, curves
        The holdings and the market, as `Portfolio` takes them; or a `Portfolio` alone. One date's
        curves are enough.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `rates="par"` or
        `units="percent"`.

    Returns
    -------
    KeyRates

    Examples
    --------
    >>> from xlrates import risk
    >>> bonds = [["face", "coupon", "maturity"], [1e6, 0.04, "2029-12-31"]]
    >>> curves = [["date", "2Y", "10Y"], ["2024-12-31", 0.04, 0.045]]
    >>> risk.key_rate_durations(bonds, curves).to_frame()["dv01"].round().to_dict()
    {'2Y': 278.0, '10Y': 167.0}
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    rates = of_interest_rates(portfolio)
    if not portfolio.settings.factors:
        return rates
    table = portfolio.sensitivities()
    bumps = np.array([0.01 if factor.kind == FX else 1e-4 for factor in table.factors])
    falls, mapped = table.deltas[0] / bumps, iter(rates.exposure.tolist())
    exposure = [
        next(mapped) if factor.kind == RATE else fall * (factor.kind == FX)
        for factor, fall in zip(table.factors, falls.tolist(), strict=True)
    ]
    return _key_rates(portfolio, table.factors, falls, table.deltas[0], np.array(exposure))


@entry_point
def sensitivities(
    bonds: Any, curves: Any = None, by: By = None, settings: Settings = DEFAULTS, **keywords: Any
) -> FactorDeltas:
    """The loss if each rate or spread rises one basis point, or each foreign currency falls 1%.

    It is the derivative of the book's value by that factor, times the move. Unlike
    `Portfolio.sensitivities`, this refuses a valuation date that lacks a tenor which matters.

    Parameters
    ----------
    bonds, curves
        The holdings and the market, as `Portfolio` takes them; or a `Portfolio` alone. One date's
        curves are enough.
    by
        Headers of `bonds` to group by, such as "Desk"; or id, type, currency, curve or risk_type.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `rates="par"` or
        `units="percent"`.

    Returns
    -------
    FactorDeltas
        In the book's currency, with a row for each group and a column for each factor.
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    require_sound_market(portfolio)
    headers, by_risk_type = row_headers(by, portfolio.book.resolution.table)
    warnings = tuple(book_warnings(portfolio))
    return replace(portfolio.sensitivities(headers), findings=warnings, by_risk_type=by_risk_type)


@entry_point
def portfolio_positions(
    bonds: Any, curves: Any = None, settings: Settings = DEFAULTS, **keywords: Any
) -> Positions:
    """How each row was understood: its type, value and DV01s, and the curves that move it.

    Unlike `Portfolio.positions`, this refuses a valuation date that lacks a tenor which matters.

    Parameters
    ----------
    bonds, curves
        The holdings and the market, as `Portfolio` takes them; or a `Portfolio` alone. One date's
        curves are enough.
    settings, **keywords
        A `Settings`, and any of its fields or of the readers' options, such as `rates="par"` or
        `units="percent"`.

    Returns
    -------
    Positions
    """
    portfolio = portfolio_of(bonds, curves, settings, **keywords)
    require_sound_market(portfolio)
    return portfolio.positions()


def of_interest_rates(portfolio: Portfolio) -> KeyRates:
    """The key rates of the yield curves alone, whatever else the settings count."""
    require_sound_market(portfolio)
    valuation = portfolio.valuation
    factors = [factor for factor in portfolio.factors if factor.kind == RATE]
    is_rate = valuation.parallel > 0
    falls, mapped = 0.0 - valuation.delta[is_rate], valuation.mapped_values()[is_rate]
    return _key_rates(portfolio, factors, falls, falls * 1e-4, mapped)


def _key_rates(
    portfolio: Portfolio, factors: Sequence[Factor], falls: Floats, dv01: Floats, exposure: Floats
) -> KeyRates:
    """`falls` has the fall in the book's value for a unit move of each factor."""
    value, gross = portfolio.value, portfolio.valuation.gross_value
    return KeyRates(
        tenors=np.array([factor.tenor or 0.0 for factor in factors]),
        issuers=tuple(portfolio.curve_label(factor.family) for factor in factors),
        dv01=dv01,
        exposure=exposure,
        value=value,
        durations=falls / value + 0.0 if abs(value) > 1e-12 * gross else None,
        labels=tuple(factor.label for factor in factors),
    )
