"""European options on bonds and rates."""

from typing import Annotated, TypeAlias

from xlrates import shortrate
from xlrates_udfs.cells.arguments import Integer, Number, Text
from xlrates_udfs.cells.models import Model
from xlrates_udfs.cells.times import Years
from xlrates_udfs.examples import Example
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.models import VASICEK

OptionModel: TypeAlias = Annotated[
    Model,
    "A model block: vasicek, cir, hull-white, ho-lee, merton, g2, hjm, bdt or longstaff-schwartz. "
    "Not with jumps.",
]
Expiry: TypeAlias = Annotated[
    Years, "Years from today to the option's expiry, or a tenor such as 6M."
]
Frequency: TypeAlias = Annotated[Integer, "Payments a year. Default: 2."]


@worksheet_function(
    SHORT_RATES, example=Example((VASICEK, 1, 5, 0.8), 0.006581335623819962, "QuantLib")
)
def BondOption(
    model: OptionModel,
    expiry: Expiry,
    maturity: Annotated[Years, "Years from today to the bond's maturity, or a tenor such as 5Y."],
    strike: Annotated[Number, "The price per unit of face, such as 0.8."],
    kind: Annotated[Text, '"call" (default) or "put".'] = "call",
) -> float:
    """The price of a European option on a zero-coupon bond that pays 1."""
    return shortrate.derivatives.bond_option(model, expiry, maturity, strike, kind)


@worksheet_function(
    SHORT_RATES, example=Example((VASICEK, 1, 5, 0.055), 0.016426719174229453, "QuantLib")
)
def CapFloor(
    model: OptionModel,
    start: Annotated[Years, "Years from today to the first period, or a tenor such as 6M."],
    maturity: Annotated[Years, "Years from today to the last payment, or a tenor such as 5Y."],
    strike: Annotated[Number, "The cap's or floor's rate, simple and as a decimal."],
    kind: Annotated[Text, '"cap" (default) or "floor".'] = "cap",
    frequency: Frequency = 2,
) -> float:
    """The price of an interest-rate cap or floor, per unit of notional.

    Each period's rate is set at its start and paid at its end. A start of 0 includes the period
    that is set today, which market quotes leave out.
    """
    return shortrate.derivatives.cap_floor(model, start, maturity, strike, kind, frequency)


@worksheet_function(
    SHORT_RATES, example=Example((VASICEK, 1, 5, 0.055), 0.011490055894710987, "QuantLib")
)
def Swaption(
    model: OptionModel,
    expiry: Expiry,
    tenor: Annotated[Years, "The swap's length from expiry: years, or a tenor such as 5Y."],
    strike: Annotated[Number, "The swap's fixed rate, as a decimal."],
    kind: Annotated[Text, '"payer" (default) or "receiver" of the fixed rate.'] = "payer",
    frequency: Frequency = 2,
) -> float:
    """The price of a European swaption, per unit of notional.

    One curve both discounts and sets the floating rate.
    """
    return shortrate.derivatives.swaption(model, expiry, tenor, strike, kind, frequency)
