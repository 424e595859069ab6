"""Curves of zero rates from bonds' prices: fitted, or bootstrapped."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrates import checks
from xlrates.arrays import Bools, Floats, Ints
from xlrates.cashflows.flows import Flows
from xlrates.cashflows.payments import Payments, flat_yields, present_values
from xlrates.curves import outliers, results
from xlrates.curves.bootstrap import next_zero_rate
from xlrates.curves.decay_bounds import MODELS, Decays, choose_decays
from xlrates.curves.models import ZeroCurve, refuse_repeated_tenors
from xlrates.curves.price_errors import PriceErrors
from xlrates.curves.results import CurveFit
from xlrates.curves.variable_projection import curve_rates
from xlrates.curves.yield_fit import LONGEST_MATURITY, LOSSES, QUOTES, checked_scales
from xlrates.data.tables.holdings.table import Bonds
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.instruments import traits
from xlrates.instruments.context import in_row
from xlrates.instruments.findings import in_brief
from xlrates.instruments.holdings import resolve
from xlrates.messages import Message
from xlrates.names import choose, fold

KINDS = (*MODELS, "zero")
WEIGHTS = ("equal", "duration", "face")
_WILDEST_STRAY = 100.0  # a yield, which a bad price soon reaches on a bond about to mature


@dataclass(frozen=True, eq=False)
class _Market:
    """Some of a table's bonds, with their payments, dirty prices and continuous yields."""

    bonds: Bonds
    positions: Ints
    flows: Flows
    paid: Payments
    dirty: Floats
    yields: Floats

    @property
    def life(self) -> Floats:
        return self.flows.life

    def take(self, chosen: Bools) -> "_Market":
        at = np.flatnonzero(chosen)
        return _market(self.bonds, self.positions[at], self.flows.take(at), self.dirty[at])

    def refusal(self, index: int, error: XLRatesError) -> XLRatesError:
        return in_row(self.bonds, int(self.positions[index]), error)

    def residuals(self, zero_rates: Floats) -> Floats:
        """By position in the table: each yield less that of the price on the curve."""
        prices = np.add.reduceat(present_values(self.paid, zero_rates), self.paid.starts)
        residuals = np.full(len(self.bonds.ids), np.nan)
        residuals[self.positions] = self.yields - flat_yields(self.paid, prices)
        return residuals

    def marks(self) -> Bools:
        return np.isin(np.arange(len(self.bonds.ids)), self.positions)


def fit_curve_to_prices(
    bonds: Bonds,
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
) -> CurveFit:
    """The zero curve with the least weighted sum of squared price errors, per 100 of face.

    `weights` is a number per bond, or "equal", "face", or "duration", which fits yields rather
    than prices. The kind "zero" bootstraps a curve that reprices every bond.
    """
    is_robust = choose("loss", loss, LOSSES) == "robust"
    market, cautions = _priced_market(bonds, settlement, skip_bad_rows)
    _refuse_yields_over(_WILDEST_STRAY if is_robust else checks.LARGEST_RATE, market)
    if (kind := choose("kind", kind, KINDS)) == "zero":
        is_weighted = not isinstance(weights, str) or fold(weights) != "equal"
        if is_robust or is_weighted or {tau, tau2, tau_min, tau_max} != {None}:
            raise InputError(
                "A bootstrap reprices every bond, so it takes no weights, loss or decays. Remove "
                "them, or change kind."
            )
        fit = _bootstrap(market)
    else:
        decays = choose_decays(kind, tau, tau2, tau_min, tau_max)
        fit = _fit(market, decays, _scales(market, weights), is_robust)
    if not skip_bad_rows:
        _refuse_other_units(bonds, settlement, is_robust)
    return replace(fit, warnings=(*cautions, *fit.warnings))


def _priced_market(
    bonds: Bonds, settlement: ArrayLike, skips_bad_rows: bool
) -> tuple[_Market, list[Message]]:
    """The bonds whose prices tell of one curve, and why the others are left out."""
    QUOTES.check("bonds", len(bonds.ids))
    resolution = resolve(bonds, settlement, checks_units=skips_bad_rows, needs_prices=False)
    holdings = resolution.usable(skips_bad_rows)
    positions = holdings.bonds.rows
    if not holdings.is_priced.any():
        raise InputError("bonds has no prices. Add a column price, with clean prices per 100.")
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
            "A curve is of one currency, and bonds has {names}. Add {advice}.",
            names=", ".join(currencies),
            advice=bonds.advice("currency", currencies[0]),
        )
    if (is_long := is_used & (holdings.flows.life > LONGEST_MATURITY)).any():
        error = InputError("The bond has over 200 years to run. Check its maturity.")
        raise in_row(bonds, int(positions[is_long][0]), error)
    cautions = [each.text for each in in_brief(resolution) if each.severity == "warning"]
    if (rows := bonds.rows[positions[~holdings.is_priced]]).size:
        cautions.append(
            Message("Left out for want of a price: rows {rows}.", rows=results.list_rows(rows))
        )
    if (rows := bonds.rows[positions[holdings.is_priced & ~is_used]]).size:
        text = Message(
            "Left out as floaters, linkers or cash: rows {rows}.", rows=results.list_rows(rows)
        )
        cautions.append(text)
    if not is_nominal.any():
        cautions.append(Message("The bonds are index-linked, so this is a curve of real rates."))
    if len({fold(name) for name in bonds.curves if name}) > 1:
        cautions.append(
            Message("The bonds of several issuers share this curve. The option issuer picks one.")
        )
    at = np.flatnonzero(is_used)
    return _market(bonds, positions[at], holdings.flows.take(at), holdings.dirty[at]), cautions


def _market(bonds: Bonds, positions: Ints, flows: Flows, dirty: Floats) -> _Market:
    paid, _ = flows.payments()
    return _Market(bonds, positions, flows, paid, dirty, flat_yields(paid, dirty))


def _refuse_other_units(bonds: Bonds, settlement: ArrayLike, allows_strays: bool) -> None:
    """A curve can hold prices per 1,000, with rates far below zero."""
    resolution = resolve(bonds, settlement, needs_prices=False)
    if not allows_strays or 2 * len(resolution.faults) > len(bonds.ids):
        resolution.usable()


def _refuse_yields_over(limit: float, market: _Market) -> None:
    if (is_over := np.abs(market.yields) >= limit).any():
        index = int(is_over.argmax())
        error = NoSolutionError(
            "The price {price:.10g} means a yield of {percent:.4g}% a year, which no curve can "
            "hold. Give a clean price per 100 of face, or remove the bond.",
            price=float(market.dirty[index] - market.flows.accrued[index]),
            percent=float(100 * market.yields[index]),
        )
        raise market.refusal(index, error)


def _scales(market: _Market, weights: ArrayLike | str) -> Floats:
    count = len(market.bonds.ids)
    if not isinstance(weights, str):
        return checked_scales(weights, count)[market.positions]
    if (name := choose("weights", weights, WEIGHTS)) == "duration":
        values = present_values(market.paid, market.yields[market.paid.bond])
        return 1 / np.add.reduceat(values * market.paid.years, market.paid.starts)
    faces = np.abs(market.bonds.face) if name == "face" else None
    return checked_scales(faces, count)[market.positions]


def _fit(quoted: _Market, decays: Decays, scales: Floats, is_robust: bool) -> CurveFit:
    is_used = scales > 0
    market, errors = _problem(quoted, decays, scales, is_used)
    warnings: list[Message] = []
    if is_robust:
        # Judged by yield, but under a year by price, where a tick is worth many basis points.
        quotes = errors.around_own_yields().weighted(np.minimum(market.life, 1)[:, None])
        is_stray = outliers.find_strays(quotes, decays, market.life.min())
        warnings += outliers.stray_cautions(market.bonds.rows[market.positions], is_stray)
        if is_stray is not None:
            is_used[np.flatnonzero(is_used)[is_stray]] = False
            market, errors = _problem(quoted, decays, scales, is_used)
        _refuse_yields_over(checks.LARGEST_RATE, market)
    best = errors.best_fit()
    if not best.converged:
        warnings.append(Message("The fit did not settle. Check the prices, or use loss=robust."))
    warnings += results.cautions(decays, best.log_taus, errors.bounds, best.betas, market.life)
    quotes = errors.around(errors.zero_rates(best))
    misses = (errors.scales * (errors.prices(best) - market.dirty))[:, None]
    return CurveFit(
        curve=decays.curve(best.betas, best.log_taus, "zero"),
        std_errors=results.std_errors(quotes, misses, best.log_taus, errors.bounds),
        residuals=quoted.residuals(curve_rates(best.betas, best.log_taus, quoted.paid.years)),
        used=market.marks(),
        converged=best.converged,
        warnings=tuple(warnings),
    )


def _problem(
    quoted: _Market, decays: Decays, scales: Floats, is_used: Bools
) -> tuple[_Market, PriceErrors]:
    if (count := np.unique(quoted.life[is_used]).size) < decays.parameter_count:
        raise decays.too_few_error("bonds", count)
    market = quoted.take(is_used)
    bounds = decays.log_bounds(market.life.min(keepdims=True))
    return market, PriceErrors(market.paid, market.dirty, scales[is_used], bounds)


def _bootstrap(market: _Market) -> CurveFit:
    refuse_repeated_tenors("bonds", market.life, market.bonds.rows[market.positions])
    order = np.argsort(market.life)
    tenors, rates = market.life[order], np.empty((1, order.size))
    times, amounts = (
        np.split(each, market.paid.starts[1:]) for each in (market.paid.years, market.paid.amounts)
    )
    for known, index in enumerate(order.tolist()):
        rates[:, known] = next_zero_rate(
            tenors[: known + 1],
            rates[:, :known],
            times[index],
            amounts[index][None],
            float(market.dirty[index]),
        )
        if not abs(rates[0, known]) < checks.LARGEST_RATE:
            error = NoSolutionError(
                "No zero rate gives this bond's price, after the prices of the shorter bonds. "
                "Check the prices, or fit a nelson-siegel curve."
            )
            raise market.refusal(index, error)
    curve = ZeroCurve(tenors, rates[0], rates="zero")
    residuals = market.residuals(curve.rate(market.paid.years))
    return CurveFit(curve, {}, residuals, market.marks(), converged=True, warnings=())
