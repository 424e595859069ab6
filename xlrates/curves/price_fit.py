"""Curves of zero rates from bonds' prices: fitted, or bootstrapped."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Bools, Floats, Ints
from xlrates.bonds.inputs import read_book
from xlrates.cashflows.flows import Flows
from xlrates.cashflows.payments import flat_yields, present_values
from xlrates.curves import inputs, outliers, results
from xlrates.curves.bootstrap import next_zero_rate
from xlrates.curves.decay_bounds import MODELS, Decays, choose_decays
from xlrates.curves.models import ZeroCurve, refuse_repeated_tenors
from xlrates.curves.price_errors import PriceErrors
from xlrates.curves.results import CurveFit
from xlrates.curves.variable_projection import curve_rates
from xlrates.curves.yield_fit import LONGEST_MATURITY, LOSSES, QUOTES, checked_scales
from xlrates.data.tables.holdings.table import Bonds
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.instruments import traits
from xlrates.instruments.context import in_row
from xlrates.instruments.findings import in_brief
from xlrates.instruments.holdings import resolve
from xlrates.messages import Message
from xlrates.names import choose, fold

KINDS = (*MODELS, "zero")
WEIGHTS = ("equal", "duration", "face")
_LARGEST_OUTLIER = 100.0  # a yield; a bad price soon gives one on a bond about to mature


class _PricedBonds:
    """Some of a table's bonds, with their payments, dirty prices and continuous yields."""

    def __init__(self, bonds: Bonds, positions: Ints, flows: Flows, dirty: Floats) -> None:
        self.bonds, self.positions, self.flows, self.dirty = bonds, positions, flows, dirty
        self.paid, _ = flows.payments()
        self.yields = flat_yields(self.paid, dirty)
        self.mask = np.isin(np.arange(len(bonds.ids)), positions)

    def take(self, chosen: Bools) -> "_PricedBonds":
        flows = self.flows.take(np.flatnonzero(chosen))
        return _PricedBonds(self.bonds, self.positions[chosen], flows, self.dirty[chosen])

    def refusal(self, index: int, error: XLRatesError) -> XLRatesError:
        return in_row(self.bonds, int(self.positions[index]), error)

    def residuals(self, zero_rates: Floats) -> Floats:
        """By position in the table: each yield less that of the price on the curve."""
        prices = np.add.reduceat(present_values(self.paid, zero_rates), self.paid.starts)
        residuals = np.full(len(self.bonds.ids), np.nan)
        residuals[self.positions] = self.yields - flat_yields(self.paid, prices)
        return residuals


@entry_point
def fit_curve_to_prices(
    bonds: Any,
    settlement: ArrayLike,
    kind: str = "nelson-siegel",
    *,
    weights: ArrayLike | str = "equal",
    loss: str = "squares",
    tau: float | None = None,
    tau2: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    skip_bad_rows: bool = False,
    issuer: str | None = None,
    **reading: Any,
) -> CurveFit:
    """Fits a curve of continuous zero rates z to bonds' prices, or bootstraps one.

    The fit minimizes sum(weight * (dirty price - sum(payment * exp(-z(t) t)))²), with prices per
    100 of face and t in years of 365 days. Floaters and cash are left out, and so are index-linked
    bonds unless all the bonds are.

    Parameters
    ----------
    bonds : DataFrame, path or data.Bonds
        A table with coupon, maturity and price (clean, per 100), in one currency.
    settlement : date or str
        The date of the prices.
    kind : {"nelson-siegel", "svensson", "zero"}
        The form of the curve. "zero" bootstraps a `ZeroCurve` that reprices every bond.
    weights : {"equal", "duration", "face"} or array_like
        The weight of each squared price error. "duration" fits yields rather than prices. A Series
        has the index of `bonds`, or their ids in the same order.
    loss : {"squares", "robust"}
        With "robust", outliers are found by the test of Rosner (1983), left out and named.
    tau, tau2 : float, optional
        Fix the first decay and Svensson's second, in years. By default they are estimated.
    tau_min, tau_max : float, optional
        The bounds of an estimated decay, in years. The lower is by default 0.05, or a tenth of the
        first maturity if that is more, and the upper is 30.
    skip_bad_rows : bool
        Whether a row that cannot be used is left out with a warning. By default it is refused.
    issuer : str, optional
        The one issuer to use, where the table has several.
    **reading
        Options of `data.read_bonds`, such as units="percent" for the coupons.

    Returns
    -------
    CurveFit
        The curve, its standard errors, and each bond's residual as a yield.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves
    >>> bonds = pd.DataFrame(
    ...     {"coupon": 0.05, "maturity": ["2026-01-15", "2028-01-15"], "price": [100.5, 101.0]}
    ... )
    >>> fit = curves.fit_curve_to_prices(bonds, "2025-01-15", "zero")
    >>> fit.curve.rate(["1Y", "3Y"]).round(4).tolist()
    [0.0443, 0.0459]
    """
    is_robust = choose("loss", loss, LOSSES) == "robust"
    table, bonds, weights = bonds, read_book(bonds, reading, issuer), inputs.as_line(weights)
    _refuse_other_bonds(weights, table, bonds.ids)
    priced, warnings = _usable_bonds(bonds, settlement, skip_bad_rows)
    _refuse_yields_over(_LARGEST_OUTLIER if is_robust else checks.LARGEST_RATE, priced)
    if (kind := choose("kind", kind, KINDS)) == "zero":
        is_weighted = not isinstance(weights, str) or fold(weights) != "equal"
        if is_robust or is_weighted or any(t is not None for t in (tau, tau2, tau_min, tau_max)):
            raise InputError(
                "A bootstrap reprices every bond, so it takes no `weights`, `loss` or decays. "
                "Remove them, or change `kind`."
            )
        fit = _bootstrap(priced)
    else:
        decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
        fit = _fit(priced, decays, _scales(priced, weights), is_robust)
    if not skip_bad_rows:
        _refuse_other_units(bonds, settlement, is_robust)
    fit = replace(fit, labels=bonds.ids, units=bonds.coupon_units)
    return replace(fit, warnings=(*warnings, *fit.warnings))


def _usable_bonds(
    bonds: Bonds, settlement: ArrayLike, skips_bad_rows: bool
) -> tuple[_PricedBonds, list[Message]]:
    """Returns the bonds that one curve can price, and warnings about those that are left out."""
    QUOTES.check("bonds", len(bonds.ids))
    resolution = resolve(bonds, settlement, checks_units=skips_bad_rows, needs_prices=False)
    holdings = resolution.usable(skips_bad_rows)
    positions = holdings.bonds.rows
    if not holdings.is_priced.any():
        raise InputError(
            "The table `bonds` has no prices. Add a column `price`, with clean prices per 100."
        )
    is_fixed = holdings.is_priced & ~holdings.floats & ~holdings.is_cash
    is_nominal = is_fixed & ~traits.is_linked(holdings.bonds)
    is_used = is_nominal if is_nominal.any() else is_fixed
    if not is_used.any():
        raise InputError(
            "The prices of floaters and cash tell nothing of a curve. Add fixed bonds."
        )
    named = holdings.bonds.terms.currency[is_used].tolist()
    if len(currencies := list(dict.fromkeys(filter(None, named)))) > 1:
        raise InputError(
            "A curve is for one currency, but the table `bonds` has {names}. Add {advice}.",
            names=", ".join(currencies),
            advice=bonds.advice("currency", currencies[0]),
        )
    if (is_long := is_used & (holdings.flows.life > LONGEST_MATURITY)).any():
        error = InputError("The bond has over 200 years to run. Check its maturity.")
        raise in_row(bonds, int(positions[is_long][0]), error)
    warnings = [each.text for each in in_brief(resolution) if each.severity == "warning"]
    if rows := results.list_rows(bonds.rows[positions[~holdings.is_priced]]):
        warnings.append(Message("Left out for want of a price: rows {rows}.", rows=rows))
    if rows := results.list_rows(bonds.rows[positions[holdings.is_priced & ~is_used]]):
        warnings.append(Message("Left out as floaters, linkers or cash: rows {rows}.", rows=rows))
    if not is_nominal.any():
        warnings.append(Message("The bonds are index-linked, so this is a curve of real rates."))
    if len({fold(name) for name in bonds.curves if name}) > 1:
        warnings.append(
            Message("The bonds of several issuers share this curve. The option `issuer` picks one.")
        )
    flows = holdings.flows.take(np.flatnonzero(is_used))
    return _PricedBonds(bonds, positions[is_used], flows, holdings.dirty[is_used]), warnings


def _refuse_other_bonds(weights: Any, table: Any, ids: tuple[str, ...]) -> None:
    """A Series of weights must have the index of the DataFrame of bonds, or their ids in order."""
    if hasattr(weights, "iloc") and tuple(map(str, weights.index)) != ids:
        is_frame, is_numbered = hasattr(table, "iloc"), weights.index.dtype.kind in "iu"
        if not (weights.index.equals(table.index) if is_frame else is_numbered):
            raise inputs.labels_error("bonds", "weights")


def _refuse_other_units(bonds: Bonds, settlement: ArrayLike, allows_outliers: bool) -> None:
    """Refuses prices per 1,000, which a curve with rates far below zero would fit."""
    resolution = resolve(bonds, settlement, needs_prices=False)
    if not allows_outliers or 2 * len(resolution.faults) > len(bonds.ids):
        resolution.usable()


def _refuse_yields_over(limit: float, priced: _PricedBonds) -> None:
    if (is_over := np.abs(priced.yields) >= limit).any():
        index = int(is_over.argmax())
        error = NoSolutionError(
            "The price {price:.10g} means a yield of {percent:.4g}% a year, which no curve can "
            "hold. Give a clean price per 100 of face, or remove the bond.",
            price=float(priced.dirty[index] - priced.flows.accrued[index]),
            percent=float(100 * priced.yields[index]),
        )
        raise priced.refusal(index, error)


def _scales(priced: _PricedBonds, weights: Any) -> Floats:
    if isinstance(weights, str):
        if (name := choose("weights", weights, WEIGHTS)) == "duration":
            values = present_values(priced.paid, priced.yields[priced.paid.bond])
            return 1 / np.add.reduceat(values * priced.paid.years, priced.paid.starts)
        weights = np.abs(priced.bonds.face) if name == "face" else None
    return checked_scales(weights, len(priced.bonds.ids))[priced.positions]


def _fit(quoted: _PricedBonds, decays: Decays, scales: Floats, is_robust: bool) -> CurveFit:
    def problem(is_used: Bools) -> tuple[_PricedBonds, PriceErrors]:
        if (count := np.unique(quoted.flows.life[is_used]).size) < decays.parameter_count:
            raise decays.too_few_error("bonds", count)
        priced = quoted.take(is_used)
        bounds = decays.log_bounds(priced.flows.life.min(keepdims=True))
        return priced, PriceErrors(priced.paid, priced.dirty, scales[is_used], bounds)

    is_used = scales > 0
    priced, errors = problem(is_used)
    warnings: list[Message] = []
    if is_robust:
        # Judged by yield, but under a year by price, where a tick is worth many basis points.
        quotes = errors.around_own_yields().weighted(np.minimum(priced.flows.life, 1)[:, None])
        is_outlier = outliers.find(quotes, decays, priced.flows.life.min())
        warnings += outliers.outlier_warnings(priced.bonds.rows[priced.positions], is_outlier)
        if is_outlier is not None:
            is_used[np.flatnonzero(is_used)[is_outlier]] = False
            priced, errors = problem(is_used)
        _refuse_yields_over(checks.LARGEST_RATE, priced)
    best = errors.best_fit()
    _, betas, log_taus, converged = best
    if not converged:
        warnings.append(Message("The fit did not converge. Check the prices, or use loss=robust."))
    warnings += results.fit_warnings(decays, log_taus, errors.bounds, betas, priced.flows.life)
    quotes = errors.around(errors.zero_rates(best))
    price_errors = (errors.scales * (errors.prices(best) - priced.dirty))[:, None]
    std_errors = results.std_errors(quotes, price_errors, log_taus, errors.bounds)
    residuals = quoted.residuals(curve_rates(betas, log_taus, quoted.paid.years))
    curve = decays.curve(betas, log_taus, "zero")
    return CurveFit(curve, std_errors, residuals, priced.mask, converged, tuple(warnings))


def _bootstrap(priced: _PricedBonds) -> CurveFit:
    life, paid = priced.flows.life, priced.paid
    refuse_repeated_tenors("bonds", life, priced.bonds.rows[priced.positions])
    tenors, rates = np.sort(life), np.empty((1, life.size))
    times, amounts = np.split(paid.years, paid.starts[1:]), np.split(paid.amounts, paid.starts[1:])
    for known, index in enumerate(np.argsort(life).tolist()):
        bond = times[index], amounts[index][None], float(priced.dirty[index])
        rates[:, known] = next_zero_rate(tenors, rates[:, :known], *bond)
        if not abs(rates[0, known]) < checks.LARGEST_RATE:
            error = NoSolutionError(
                "No zero rate gives this bond's price, after the prices of the shorter bonds. "
                "Check the prices, or fit a nelson-siegel curve."
            )
            raise priced.refusal(index, error)
    curve = ZeroCurve(tenors, rates[0], rates="zero")
    residuals = priced.residuals(curve.rate(priced.paid.years))
    return CurveFit(curve, {}, residuals, priced.mask, converged=True, warnings=())
