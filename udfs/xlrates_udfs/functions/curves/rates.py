"""Reading a curve at a maturity."""

from typing import Annotated, TypeAlias

from xlrates import curves
from xlrates.arrays import Floats
from xlrates_udfs.cells.arguments import Numbers
from xlrates_udfs.cells.curves import Curve
from xlrates_udfs.cells.tables import Tenors
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples.curves import CURVE

Level: TypeAlias = Annotated[Numbers, "The level: the rate at very long maturities."]
Slope: TypeAlias = Annotated[Numbers, "The slope: the shortest rate less the level."]
Hump: TypeAlias = Annotated[Numbers, "The curvature: the size of the hump."]
Decay: TypeAlias = Annotated[Numbers, "The decay, in years. The hump peaks at 1.79 times tau."]
Maturity: TypeAlias = Annotated[Tenors, "Years to maturity, or a tenor such as 3M."]
Block: TypeAlias = Annotated[Curve, "A curve block, typed or returned by a fit."]

_BETAS_TAU_MATURITY = (0.06, -0.02, 0.01, 2, 5)
_YIELD, _FORWARD = 0.055507490008257, 0.060410424993119


@worksheet_function(CURVES_AND_BONDS, example=Example(_BETAS_TAU_MATURITY, _YIELD, "mpmath"))
def NSYield(beta0: Level, beta1: Slope, beta2: Hump, tau: Decay, maturity: Maturity) -> Floats:
    """The Nelson-Siegel yield, in the unit of the betas."""
    return curves.ns_yield(beta0, beta1, beta2, tau, maturity)


@worksheet_function(CURVES_AND_BONDS, example=Example(_BETAS_TAU_MATURITY, _FORWARD, "mpmath"))
def NSForward(beta0: Level, beta1: Slope, beta2: Hump, tau: Decay, maturity: Maturity) -> Floats:
    """The Nelson-Siegel instantaneous forward rate, in the unit of the betas."""
    return curves.ns_forward(beta0, beta1, beta2, tau, maturity)


@worksheet_function(CURVES_AND_BONDS, example=Example((CURVE, 5), _YIELD, "mpmath"))
def CurveYield(curve: Block, maturity: Maturity) -> Floats:
    """The rate that a curve block quotes at a maturity."""
    return curve.rate(maturity)


@worksheet_function(CURVES_AND_BONDS, example=Example((CURVE, 5), 0.75764719015312, "mpmath"))
def CurveDiscount(curve: Block, maturity: Maturity) -> Floats:
    """A curve block's discount factor: today's value of 1 paid at a maturity.

    The curve's rates count as continuous zero rates, unless its row rates says yield. Then they
    are bootstrapped as the yields of semiannual par bonds.
    """
    return curve.discount(maturity)


@worksheet_function(CURVES_AND_BONDS, example=Example((CURVE, 5), _FORWARD, "mpmath"))
def CurveForward(curve: Block, maturity: Maturity) -> Floats:
    """A curve block's instantaneous forward rate, consistent with CurveDiscount."""
    return curve.forward(maturity)
