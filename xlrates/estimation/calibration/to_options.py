"""Hull-White and G2++ calibrated to the volatilities of swaptions or caps."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, least_squares

from xlrates import checks, shortrate
from xlrates.arrays import Floats
from xlrates.curves import Curve
from xlrates.data.cells.rate_units import PER_UNIT
from xlrates.entry_points import entry_point
from xlrates.errors import InputError, NoSolutionError
from xlrates.estimation.calibration import inputs
from xlrates.estimation.calibration.option_quotes import Quotes, cap_quotes, swaption_quotes
from xlrates.estimation.calibration.results import CalibratedModel
from xlrates.estimation.unsupported_models import choose_model
from xlrates.messages import Message
from xlrates.names import choose
from xlrates.shortrate.dynamics import GaussianFactors

MODELS = {
    "hull-white": ("kappa", "sigma"),
    "ho-lee": ("sigma",),
    "g2": ("a", "b", "sigma", "eta", "rho"),
}

# Each parameter's bounds, and the size under which its error is judged as if it had that size.
_SPEED, _SIGMA = (0.0, 5.0, 0.02), (1e-5, 0.3, 0.0)
_RANGES = dict.fromkeys(("kappa", "a", "b"), _SPEED) | dict.fromkeys(("sigma", "eta"), _SIGMA)
_RANGES["rho"] = (-0.999, 0.999, 0.5)
_G2_STARTS = ((0.02, 0.3, -0.7), (0.05, 1.5, -0.7), (0.2, 0.8, -0.9), (0.01, 0.6, 0.3))  # a, b, ρ
_MOST_ROUNDS = 30
_LEAST_NOISE = 0.005  # of a volatility: no market quotes more finely
_LOOSE, _POOR_FIT = 0.5, 0.1
_LONGEST, _LARGEST_FIXED = 100.0, 100.0


@dataclass(frozen=True, eq=False)
class OptionCalibration(CalibratedModel):
    """A short-rate model calibrated to the volatilities of swaptions or caps.

    Attributes
    ----------
    model
        The calibrated model, on the curve that was given.
    std_errors
        Those of the parameters that the quotes determine.
    quoted, fitted
        Each quoted volatility, and the one implied by the model's price, as decimals.
    converged
        Whether the search settled.
    """

    model: shortrate.ShortRateModel
    std_errors: Mapping[str, float]
    quoted: Floats
    fitted: Floats
    converged: bool
    warnings: tuple[Message, ...]
    labels: Mapping[str, Any] = field(default_factory=dict)

    @property
    def errors_bp(self) -> Floats:  # type: ignore[override]
        """Each fitted volatility less the quoted one, in basis points."""
        return 1e4 * (self.fitted - self.quoted)

    def _error_columns(self) -> dict[str, Floats]:
        return {"quote": self.quoted, "model": self.fitted, "error_bp": self.errors_bp}


@entry_point
def fit_short_rate_to_options(
    model_name: str,
    curve: Curve,
    expiries: Any,
    columns: ArrayLike | None = None,
    volatilities: ArrayLike | None = None,
    *,
    instrument: str = "swaption",
    volatility: str | None = None,
    shift: float | None = None,
    frequency: int = 2,
    units: str = "decimal",
    **fixed: float,
) -> OptionCalibration:
    """Calibrates Hull-White, G2++ or Ho-Lee to the volatilities of swaptions or caps.

    It minimises Σ (model's implied volatility − quoted volatility)², with no need for starting
    values. The search uses the approximation of Schrager and Pelsser (2006), corrected by exact
    prices.

    Parameters
    ----------
    model_name : str
        "hull-white", "g2" or "ho-lee".
    curve : Curve
        Today's curve.
    expiries : DataFrame or array
        The whole matrix of volatilities, as a DataFrame or as rows with their labels: expiries down
        the side and tenors across, or for caps, maturities down and strikes or "ATM" across. Or
        each swaption's expiry, or each cap's maturity, in years.
    columns : array, optional
        Without a matrix: each swaption's tenor in years, or each cap's strike (NaN at the money).
    volatilities : array, optional
        Without a matrix: the quotes. The three arrays broadcast against each other.
    instrument : str
        "swaption", which is at the money, or "cap".
    volatility : str, optional
        "normal" (default) or "lognormal".
    shift : float, optional
        What is added to a lognormal rate, as a decimal.
    frequency : int
        The payments a year of the swaps or the caps.
    units : str
        The unit of the volatilities: "decimal", "percent" or "bp".
    **fixed
        Parameters to hold fixed: `kappa` and `sigma`, or G2++'s `a`, `b`, `sigma`, `eta` and `rho`.

    Returns
    -------
    OptionCalibration

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import curves, estimation
    >>> quotes = pd.DataFrame({"2Y": [95.3, 86.6], "10Y": [80.3, 73.0]}, index=["1Y", "5Y"])
    >>> curve = curves.ZeroCurve([1], [0.05])
    >>> fit = estimation.fit_short_rate_to_options("hull-white", curve, quotes, units="bp")
    >>> fit.to_frame()["estimate"].round(3).to_dict()
    {'kappa': 0.05, 'sigma': 0.01}
    """
    name = choose_model(model_name, MODELS)
    of_caps = choose("instrument", instrument, ("swaption", "cap")) == "cap"
    units = choose("units", units, PER_UNIT)
    inputs.refuse_unknown_fixed(name, fixed, MODELS[name])
    shortrate.build_model(name, dict.fromkeys(MODELS[name], 0.0) | fixed, curve)
    inputs.refuse_huge_fixed(fixed, _LARGEST_FIXED)
    given, labels = inputs.quoted_volatilities(expiries, columns, volatilities, of_caps, units)
    first, second, quoted = _years(given[0]), given[1], checks.positive("quotes", given[2])
    shift, per_year = _shift(volatility, shift, quoted), checks.whole("frequency", frequency, 1, 52)
    free = [key for key in MODELS[name] if key not in fixed]
    if quoted.size < max(1, len(free)):
        raise InputError(
            "The table `quotes` has {count} values, too few for the parameters {names}. Add "
            'quotes, or hold some fixed with options such as "kappa=0.03".',
            count=quoted.size,
            names=", ".join(free),
        )
    if of_caps:
        checks.rate(Message("A strike"), np.nan_to_num(second))
        quotes = cap_quotes(curve, first, second, per_year, shift)
    else:
        quotes = swaption_quotes(curve, first, _years(second), per_year, shift)
    with np.errstate(all="ignore"):
        return replace(_Search(quotes, quoted, free, fixed).calibration(name, curve), labels=labels)


def _years(values: ArrayLike) -> Floats:
    years = checks.finite("quotes", values)
    requirement = Message("in the future, and {most:g} years at most", most=_LONGEST)
    is_valid = (years > 0) & (years <= _LONGEST)
    checks.require(Message("An expiry or a tenor"), years, is_valid, requirement)
    return years


def _shift(volatility: str | None, shift: float | None, quoted: Floats) -> float | None:
    """None for normal volatilities. Either kind is refused at the other's size."""
    is_normal = choose("volatility", volatility or "normal", ("normal", "lognormal")) == "normal"
    low, high = (2e-4, 0.15 if volatility else 0.04) if is_normal else (0.025, 3.0)
    if (is_odd := (quoted < low) | (quoted > high)).any():
        raise InputError(
            "The table `quotes` has {value:.4g}, which is not a {kind} volatility. Normal ones "
            "are near 0.01, and lognormal ones near 0.2. Set volatility=normal or "
            "volatility=lognormal, and units=percent or units=bp if they are not decimals.",
            value=float(quoted[is_odd][0]),
            kind="normal" if is_normal else "lognormal",
        )
    if is_normal and shift is not None:
        raise InputError("The option `shift` is for volatility=lognormal. Remove one of the two.")
    return None if is_normal else float(checks.rate("shift", shift or 0.0))


class _Search:
    """Fits a quick approximation of the volatilities, and corrects it by its gap to the exact ones.

    The fit and the correction alternate until the gap stops changing.
    """

    def __init__(
        self, quotes: Quotes, quoted: Floats, free: list[str], fixed: Mapping[str, float]
    ) -> None:
        self._quotes, self._quoted, self._free, self._fixed = quotes, quoted, free, fixed
        self._weights = quotes.rough_weights(quoted)
        self._low, self._high, self._least = np.array([_RANGES[n] for n in free]).reshape(-1, 3).T

    def calibration(self, name: str, curve: Curve) -> OptionCalibration:
        gap, converged = np.zeros(self._quoted.size), not self._free
        x, fitted = np.zeros(0), self._quoted
        if self._free:
            x = min((self._fit(x, gap, 1e-4) for x in self._starts()), key=lambda f: f.cost).x
        for _ in range(_MOST_ROUNDS):
            fitted = self._quotes.implied(self._quotes.model_prices(self._factors(x)), fitted)
            gap, before = fitted - self._approximate(x), gap
            if not np.isfinite(gap).all():
                raise _no_fit_error()
            # The tolerance grows with the model's error, since a finer one would not matter.
            close = 1e-8 * self._quoted.mean() + 1e-3 * np.abs(fitted - self._quoted).max()
            if converged := converged or bool(np.abs(gap - before).max() < close):
                break
            x = self._fit(x, gap, 1e-10).x
        values, errors = self._parameters(x), self._std_errors(x, fitted)
        if name == "g2" and not self._fixed and values["a"] > values["b"]:
            other = {"a": "b", "b": "a", "sigma": "eta", "eta": "sigma", "rho": "rho"}
            values, errors = ({other[k]: v for k, v in each.items()} for each in (values, errors))
        model, loose = shortrate.build_model(name, values, curve), sorted({*self._free} - {*errors})
        warnings = tuple(_warnings(loose, fitted / self._quoted - 1, converged))
        return OptionCalibration(model, errors, self._quoted, fitted, converged, warnings)

    def _parameters(self, x: Floats) -> dict[str, float]:
        return {**self._fixed, **dict(zip(self._free, x.tolist(), strict=True))}

    def _factors(self, x: Floats) -> GaussianFactors:
        p = self._parameters(x)
        if "rho" not in p:
            return GaussianFactors(np.array([p.get("kappa", 0.0)]), np.array([[p["sigma"] ** 2]]))
        sigmas, rho = np.array([p["sigma"], p["eta"]]), p["rho"]
        covariance = np.outer(sigmas, sigmas) * [[1, rho], [rho, 1]]
        return GaussianFactors(np.array([p["a"], p["b"]]), covariance)

    def _approximate(self, x: Floats) -> Floats:
        return self._quotes.total(self._weights * self._quotes.rate_deviations(self._factors(x)))

    def _starts(self) -> Iterator[Floats]:
        is_sigma = np.isin(self._free, ("sigma", "eta"))
        for a, b, rho in _G2_STARTS if "rho" in (*self._free, *self._fixed) else _G2_STARTS[:1]:
            guess = {"kappa": 0.05, "a": a, "b": b, "rho": rho, "sigma": 0.01, "eta": 0.01}
            x = np.array([guess[name] for name in self._free])
            x[is_sigma] *= self._quoted.mean() / self._approximate(x).mean()
            yield x.clip(self._low, self._high)

    def _fit(self, start: Floats, gap: Floats, tolerance: float) -> OptimizeResult:
        if not np.isfinite(self._approximate(start)).all():
            raise _no_fit_error()
        wanted, scale = self._quoted - gap, self._quoted.mean()
        search = {"bounds": (self._low, self._high), "ftol": tolerance, "gtol": 1e-14}
        search |= {"x_scale": np.where(self._least > 0, 0.1, 0.003), "max_nfev": 200}
        return least_squares(lambda x: (self._approximate(x) - wanted) / scale, start, **search)

    def _std_errors(self, x: Floats, fitted: Floats) -> dict[str, float]:
        """The standard errors of the parameters that the quotes determine."""
        if not self._free:
            return {}
        sizes = np.maximum(np.abs(x), self._least)
        bumped = np.array([self._approximate(x - step) for step in np.diag(1e-6 * sizes)])
        slopes = (self._approximate(x) - bumped).T / 1e-6
        _, strengths, axes = np.linalg.svd(slopes, full_matrices=False)
        misses = fitted - self._quoted
        noise = math.sqrt(misses @ misses / max(1, misses.size - x.size))
        noise = max(noise, _LEAST_NOISE * self._quoted.mean())
        shares = noise * np.linalg.norm(axes / strengths.clip(1e-12)[:, None], axis=0)
        is_inside = np.minimum(x - self._low, self._high - x) > 1e-4 * sizes
        is_determined = is_inside & (shares < _LOOSE)
        by_name = zip(self._free, (shares * sizes).tolist(), is_determined, strict=True)
        return {name: error for name, error, is_kept in by_name if is_kept}


def _no_fit_error() -> NoSolutionError:
    return NoSolutionError("No parameters fit these quotes. Check them and the curve.")


def _warnings(loose: list[str], misses: Floats, converged: bool) -> Iterator[Message]:
    if loose:
        yield Message(
            "These quotes do not identify {names}: other values fit as well, or the best is at a "
            "bound. Add quotes of other expiries and tenors, or hold a value with the option of "
            "that name.",
            names=", ".join(loose),
        )
    if (worst := float(np.abs(misses).max())) > _POOR_FIT:
        yield Message(
            "The model misses a quote by {share:.0%} of its volatility. See output=errors, and "
            "keep the quotes nearest to what you will price.",
            share=worst,
        )
    if not converged:
        yield Message("The search did not settle. See output=errors before using the model.")
