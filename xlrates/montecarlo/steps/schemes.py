"""Which scheme steps which equations."""

from xlrates.montecarlo.steps import (
    ckls,
    consol,
    euler,
    gaussian,
    gaussian_factors,
    lognormal,
    longstaff_schwartz,
    square_root,
    three_factor,
)
from xlrates.montecarlo.steps.stepper import Stepper
from xlrates.shortrate.dynamics import Affine, Consol, GaussianFactors, ThreeFactor, TwoRoots

_NO_NOISE = 1e-20


def choose_stepper(process: Affine | Consol, use_euler: bool) -> Stepper:
    if isinstance(process, GaussianFactors):
        return gaussian_factors.stepper(process, use_euler)
    if isinstance(process, TwoRoots):
        return longstaff_schwartz.stepper(process, use_euler)
    if isinstance(process, Consol):
        return consol.stepper(process, use_euler)
    if use_euler:
        return euler.stepper(process)
    if isinstance(process, ThreeFactor):
        return three_factor.stepper(process)
    if process.drift_power == 1:
        if process.elasticity == 0 or process.sigma < _NO_NOISE:
            return gaussian.STEPPER
        if process.elasticity == 0.5:
            return square_root.stepper(process)
    if (process.pull, process.speed, process.elasticity) == (0, 0, 1):
        return lognormal.stepper(process)
    return ckls.stepper(process)
