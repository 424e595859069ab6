"""What a model block gives by formula."""

from typing import Annotated

from xlrates.arrays import Floats
from xlrates.names import choose
from xlrates.tables import Rows
from xlrates_udfs.cells.arguments import Numbers, Text
from xlrates_udfs.cells.models import Model, PricedModel
from xlrates_udfs.cells.times import YearsEach, YearsList
from xlrates_udfs.examples import Example
from xlrates_udfs.functions.short_rates.closed_forms import Maturity
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.models import CIR, VASICEK


@worksheet_function(SHORT_RATES, example=Example((VASICEK, 5), 0.760846210830026, "mpmath"))
def ModelPrice(model: PricedModel, maturity: Maturity) -> Floats:
    """The price of a zero-coupon bond that pays 1, in a model that has a formula for it.

    For the other models, use MCShortRate. ckls has a formula only where it is vasicek or cir.
    """
    return model.price(maturity)


@worksheet_function(SHORT_RATES, example=Example((CIR, 5), 0.05429631424286372, "mpmath"))
def ModelYield(model: PricedModel, maturity: Maturity) -> Floats:
    """The continuously compounded zero-coupon yield, in a model that ModelPrice takes."""
    return model.zero_yield(maturity)


@worksheet_function(SHORT_RATES, example=Example((CIR, 5), 0.05662458302914569, "mpmath"))
def ModelForward(model: PricedModel, maturity: Maturity) -> Floats:
    """The instantaneous forward rate, in a model that ModelPrice takes."""
    return model.forward(maturity)


@worksheet_function(SHORT_RATES, example=Example((VASICEK, 1, 0.06), 0.8035294780146451, "mpmath"))
def ShortRateDist(
    model: Annotated[
        Model,
        "A model block: vasicek, cir, merton, dothan, ho-lee, hull-white, g2 or hjm. Not with "
        "jumps.",
    ],
    horizon: Annotated[YearsEach, "Years from today, or a tenor such as 28d or 5Y."],
    x: Annotated[Numbers, 'A rate, as a decimal. With "inv", a probability.'],
    kind: Annotated[Text, '"cdf" (default), "pdf" or "inv".'] = "cdf",
) -> Floats:
    """The probability that the future short rate is x or less, its density, or its quantile.

    For the other models, use MCQuantiles. ckls has a formula only where it is one of these.
    """
    methods = {"cdf": model.cdf, "pdf": model.pdf, "inv": model.quantile}
    return methods[choose("kind", kind, methods)](horizon, x)


@worksheet_function(
    SHORT_RATES, example=Example((VASICEK, 1), 0.008671681535376839, "mpmath", at=(1, 1))
)
def ShortRateMoments(
    model: Annotated[
        Model,
        "A model block: vasicek, cir, merton, dothan, ho-lee, hull-white, g2, hjm, "
        "longstaff-schwartz, chen or chen-affine. Not with correlations of Chen's factors.",
    ],
    horizon: Annotated[YearsList, "Years from today, or tenors such as 28d or 5Y: one or several."],
) -> Rows:
    """The mean and standard deviation of the future short rate.

    One horizon gives the rows mean and sd. Several give a table: horizon, mean, sd. ckls has a
    formula only with an elasticity of 0, 0.5 or 1.
    """
    moments = model.moments(horizon)
    if len(horizon) == 1:
        return [["mean", moments.mean[0]], ["sd", moments.sd[0]]]
    return moments.as_table().rows()
