"""Vasicek and CIR formulas, with the parameters as arguments."""

from typing import Annotated, TypeAlias

from xlrates import shortrate
from xlrates.arrays import Floats
from xlrates_udfs.cells.arguments import Numbers
from xlrates_udfs.cells.times import YearsEach
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function

Rate: TypeAlias = Annotated[Numbers, "Today's short rate, as a decimal: 0.05 or 5%."]
Speed: TypeAlias = Annotated[Numbers, "The speed of mean reversion, per year. Zero or more."]
Level: TypeAlias = Annotated[Numbers, "The level that the rate reverts to, as a decimal."]
Volatility: TypeAlias = Annotated[Numbers, "The volatility, per year, as a decimal. Zero or more."]
Maturity: TypeAlias = Annotated[YearsEach, "Years to maturity, or a tenor such as 28d or 5Y."]

_VASICEK = (0.05, 0.3, 0.06, 0.01, 5)
_CIR = (0.05, 0.3, 0.06, 0.08, 5)


@worksheet_function(SHORT_RATES, example=Example(_VASICEK, 0.760846210830026, "mpmath"))
def VasicekPrice(
    r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity
) -> Floats:
    """The price of a zero-coupon bond that pays 1, in the Vasicek model.

    The rate follows dr = kappa (theta - r) dt + sigma dW, and can be negative.
    """
    return shortrate.vasicek_price(r0, kappa, theta, sigma, maturity)


@worksheet_function(SHORT_RATES, example=Example(_VASICEK, 0.05466480596168845, "mpmath"))
def VasicekYield(
    r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity
) -> Floats:
    """The continuously compounded zero-coupon yield, in the Vasicek model.

    The rate follows dr = kappa (theta - r) dt + sigma dW, and can be negative.
    """
    return shortrate.vasicek_yield(r0, kappa, theta, sigma, maturity)


@worksheet_function(SHORT_RATES, example=Example(_VASICEK, 0.057433405760698476, "mpmath"))
def VasicekForward(
    r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity
) -> Floats:
    """The instantaneous forward rate, in the Vasicek model.

    The rate follows dr = kappa (theta - r) dt + sigma dW, and can be negative.
    """
    return shortrate.vasicek_forward(r0, kappa, theta, sigma, maturity)


@worksheet_function(SHORT_RATES, example=Example(_CIR, 0.7622493306681529, "mpmath"))
def CIRPrice(r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity) -> Floats:
    """The price of a zero-coupon bond that pays 1, in the CIR model.

    The rate follows dr = kappa (theta - r) dt + sigma sqrt(r) dW. Feller's condition need not hold.
    """
    return shortrate.cir_price(r0, kappa, theta, sigma, maturity)


@worksheet_function(SHORT_RATES, example=Example(_CIR, 0.05429631424286372, "mpmath"))
def CIRYield(r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity) -> Floats:
    """The continuously compounded zero-coupon yield, in the CIR model.

    The rate follows dr = kappa (theta - r) dt + sigma sqrt(r) dW. Feller's condition need not hold.
    """
    return shortrate.cir_yield(r0, kappa, theta, sigma, maturity)


@worksheet_function(SHORT_RATES, example=Example(_CIR, 0.05662458302914569, "mpmath"))
def CIRForward(
    r0: Rate, kappa: Speed, theta: Level, sigma: Volatility, maturity: Maturity
) -> Floats:
    """The instantaneous forward rate, in the CIR model.

    The rate follows dr = kappa (theta - r) dt + sigma sqrt(r) dW. Feller's condition need not hold.
    """
    return shortrate.cir_forward(r0, kappa, theta, sigma, maturity)
