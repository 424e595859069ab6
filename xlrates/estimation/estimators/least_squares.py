"""Least squares on the moves, each divided by its diffusion term."""

import math
from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize

from xlrates.arrays import Floats
from xlrates.errors import NoSolutionError
from xlrates.estimation.estimators.increments import Moves
from xlrates.estimation.estimators.inference import Estimate, inverse, jacobian, no_convergence
from xlrates.estimation.estimators.transition_density import Coefficients, Diffusion

_ELASTICITY_RANGE = (-5.0, 10.0)
_FORGOTTEN = 10.0  # decay times in one step
_MOST_ROUNDS = 200
_TOLERANCE = 1e-7  # standard errors


def fit_least_squares(diffusion: Diffusion, moves: Moves, robust: bool = False) -> Estimate:
    """Gauss-Newton steps on the drift, each followed by the variance that its residuals imply."""
    names = diffusion.free_drift
    c = Coefficients(0.0, 0.0, 0.0, 0.5)._replace(**diffusion.fixed)
    for _ in range(_MOST_ROUNDS):
        # The papers' weights, from r^2β. Next to zero, CIR's variance comes from the drift instead.
        floor = c.pull * moves.dt / 2 if diffusion.is_exact_cir else -np.inf
        weights = 1 / np.sqrt(np.maximum(moves.before, floor) ** (2 * c.elasticity) * moves.dt)
        slopes = _slopes(diffusion.mean_change, c, names, moves) * weights[:, None]
        residuals = diffusion.residuals(c, moves) * weights
        drift_covariance = inverse(slopes.T @ slopes)
        step = drift_covariance @ slopes.T @ residuals
        previous, c = c, _moved(c, names, step)
        if not c.kappa * moves.usual_dt < _FORGOTTEN:
            raise _no_memory()
        if "elasticity" in diffusion.free:
            c = c._replace(elasticity=_elasticity(diffusion.residuals(c, moves), moves))
        is_still = np.linalg.norm(slopes @ step) <= _TOLERANCE * np.sqrt(np.mean(residuals**2))
        _refuse_no_noise(diffusion.residuals(c, moves), moves)
        if is_still and abs(c.elasticity - previous.elasticity) < 1e-6:
            break
    else:
        raise no_convergence()

    freedom = len(moves) - len(names)
    squares = diffusion.residuals(c, moves) ** 2 / _unit_variance(diffusion, c, moves)
    c = c._replace(log_sigma=0.5 * np.log(squares.sum() / freedom))
    design = np.ones((len(moves), 1))  # the derivatives of the log standard deviation
    if "elasticity" in diffusion.free:
        design = np.column_stack([design, np.log(moves.before)])
    spread_covariance = inverse(2 * design.T @ design)
    if robust:
        drift_influence = residuals[:, None] * slopes @ drift_covariance
        spread_influence = (squares / squares.mean() - 1)[:, None] * design @ spread_covariance
        influence = np.hstack([drift_influence, spread_influence])
        covariance = influence.T @ influence
    else:
        noise = residuals @ residuals / freedom
        covariance = linalg.block_diag(noise * drift_covariance, spread_covariance)
    # The variance of a move depends on the drift too, so the drift's error passes to sigma.
    passing = np.eye(len(covariance))
    slopes = _slopes(lambda *point: np.log(_unit_variance(diffusion, *point)), c, names, moves)
    passing[len(names), : len(names)] = -0.5 * slopes.mean(axis=0)
    values = np.array([getattr(c, name) for name in diffusion.free])
    return Estimate(values, passing @ covariance @ passing.T)


def fit_square_root_regression(diffusion: Diffusion, moves: Moves, robust: bool) -> Estimate:
    """CIR through y = 2√r: dy = ((2·pull − σ²/2)/y − κy/2) dt + σ dW (Cruz Aranda, 2006)."""
    y, root_dt = 2 * np.sqrt(moves.before), np.sqrt(moves.dt)
    target = (2 * np.sqrt(moves.after) - y) / root_dt
    design = np.column_stack([root_dt / y, -root_dt * y / 2])
    slopes, residuals, bread = _regress(design, target)
    if not diffusion.euler and slopes[1] * moves.usual_dt >= 1:
        raise _no_memory()
    count = len(moves)
    noise = residuals @ residuals / (count - 2)
    if robust:
        spread_influence = (residuals**2 / noise - 1) / (2 * count)
        influence = np.column_stack([residuals[:, None] * design @ bread, spread_influence])
        covariance = influence.T @ influence
    else:
        covariance = linalg.block_diag(noise * bread, 1 / (2 * count))

    def coefficients(values: Floats) -> Floats:
        inverse_slope, kappa, log_sigma = values
        if not diffusion.euler:
            # Around its mean y reverts at the speed kappa, which gives the continuous equivalent.
            step = kappa * moves.usual_dt
            stretch = -np.log1p(-step) / step
            inverse_slope, kappa = inverse_slope * stretch, kappa * stretch
            log_sigma += 0.5 * np.log(stretch / (1 - step / 2))
        return np.array([inverse_slope / 2 + np.exp(2 * log_sigma) / 4, kappa, log_sigma])

    return Estimate(np.append(slopes, 0.5 * np.log(noise)), covariance).transformed(coefficients)


def dickey_fuller_z(moves: Moves) -> float:
    """The Dickey-Fuller regression's kappa, in standard errors."""
    root_dt = np.sqrt(moves.dt)
    design = np.column_stack([root_dt, -root_dt * moves.before])
    slopes, residuals, bread = _regress(design, moves.change / root_dt)
    _refuse_no_noise(residuals * root_dt, moves)
    return float(slopes[1]) / math.sqrt(bread[1, 1] * (residuals @ residuals) / (len(moves) - 2))


def _regress(design: Floats, target: Floats) -> tuple[Floats, Floats, Floats]:
    """Returns the least-squares slopes, the residuals, and the inverse of XᵀX."""
    bread = inverse(design.T @ design)
    slopes = bread @ design.T @ target
    return slopes, target - design @ slopes, bread


def _unit_variance(diffusion: Diffusion, c: Coefficients, moves: Moves) -> Floats:
    return diffusion.variance(c._replace(log_sigma=0.0, pull=max(c.pull, 0.0)), moves)


def _moved(c: Coefficients, names: list[str], step: Floats) -> Coefficients:
    return c._replace(**{n: getattr(c, n) + s for n, s in zip(names, step, strict=True)})


def _slopes(
    function: Callable[..., Floats], c: Coefficients, names: list[str], moves: Moves
) -> Floats:
    """The derivatives of `function(c, moves)`, with a column for each named coefficient."""
    if not names:
        return np.empty((len(moves), 0))
    origin, bump = np.zeros(len(names)), 1e-6 / moves.dt.max()
    return jacobian(lambda step: function(_moved(c, names, step), moves), origin, bump)


def _elasticity(residuals: Floats, moves: Moves) -> float:
    """The β at which the squared scaled residuals are uncorrelated with log r."""
    logs = np.log(moves.before) - np.log(moves.before).mean()
    squares = residuals**2 / moves.dt

    def correlation(elasticity: float) -> float:
        return float(squares * np.exp(-2 * elasticity * logs) @ logs)

    low, high = _ELASTICITY_RANGE
    if not correlation(low) > 0 > correlation(high):
        raise NoSolutionError(
            "The history does not determine the elasticity: the rate covers too narrow a range. "
            'Fix it with an option such as "elasticity=1", or use vasicek or cir.'
        )
    return float(optimize.brentq(correlation, low, high))


def _no_memory() -> NoSolutionError:
    return NoSolutionError(
        "Each rate in the history is unrelated to the one before, so kappa cannot be measured. "
        "Give levels of the rate and not changes, in date order, or observe it more often."
    )


def _refuse_no_noise(residuals: Floats, moves: Moves) -> None:
    if np.linalg.norm(residuals) <= 1e-6 * np.linalg.norm(moves.change):
        raise NoSolutionError(
            "The history follows a line or a smooth curve exactly, so it has no volatility to "
            "estimate. Use observed rates, not interpolated ones."
        )
