"""Bermudan swaptions, callable bonds, and the tree of Black, Derman and Toy."""

import datetime as dt
from typing import Annotated, TypeAlias

import numpy as np

from xlrates import shortrate
from xlrates.data.cells.one_cell import is_missing
from xlrates.shortrate.arguments import read_years
from xlrates.tables import Rows, block
from xlrates_udfs.cells import tables
from xlrates_udfs.cells.arguments import Date, Integer, Number, Range, Text, read_line, read_number
from xlrates_udfs.cells.models import Model
from xlrates_udfs.cells.options import (
    NO_OPTIONS,
    Option,
    Options,
    choice_option,
    integer_option,
    number_option,
)
from xlrates_udfs.cells.times import Years
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import SHORT_RATES, worksheet_function
from xlrates_udfs.samples.models import HULL_WHITE

LatticeModel: TypeAlias = Annotated[
    Model,
    "A model block: vasicek, cir, ckls, longstaff, merton, dothan, ho-lee, hull-white, bdt, g2 or "
    "hjm. Not with jumps, nor hjm with three factors: fit it with components=2.",
]

LAST_EXERCISE = Option(
    "last_exercise", "Years to the last exercise date. Default: no limit.", read_years
)
_LEAST_PERCENT = 2  # no volatility is 200%
_REPEATS = ("coupons", "once")
CALLABLE_OPTIONS = (
    choice_option(
        "calls",
        'With "coupons" (default), a call is open on its date and on each later coupon date. With '
        '"once", on its date alone.',
        _REPEATS,
    ),
    choice_option(
        "puts",
        'With "once" (default), a put is open on its date alone. With "coupons", on each later '
        "coupon date too.",
        _REPEATS,
    ),
    choice_option(
        "past_dates",
        "With open, a right whose first date is past runs from the next coupon. Default: refuse.",
        ("refuse", "open"),
    ),
    number_option("shift_bp", "Moves the model's zero curve first, by so many basis points."),
    number_option("bump_bp", "The move behind the duration and the convexity. Default: 10."),
)
MORE = choice_option(
    "columns",
    'With "all", the table also has the columns `plain_price` and `note`.',
    ("standard", "all"),
)
STEPS = integer_option("steps_per_year", "The tree's steps in a year. Default: 1.", 1)
OF = choice_option(
    "volatility",
    'With "yield" (default), each volatility is that of a yield. With "short-rate", give one '
    "volatility, that of the short rate.",
    ("yield", "short-rate"),
)
OUTPUT = choice_option(
    "output", "The tree (default), or a block for the other functions.", ("tree", "model")
)

_CALLABLE = Sample(
    "CallableBonds",
    lambda: [
        ["id", "face", "coupon", "maturity", "frequency", "call_date"],
        ["A", 100.0, 0.055, dt.date(2035, 1, 15), 1.0, dt.date(2028, 1, 15)],
    ],
)
_MATURITIES = Sample("TreeMaturities", lambda: [[float(years)] for years in range(1, 6)])
_YIELDS = Sample("TreeYields", lambda: [[0.1], [0.11], [0.12], [0.125], [0.13]])
_VOLATILITIES = Sample("TreeVolatilities", lambda: [[0.2], [0.19], [0.18], [0.17], [0.16]])


@worksheet_function(
    SHORT_RATES,
    example=Example((HULL_WHITE, 1, 5, 0.05, "payer", 1), 0.0243181, "QuantLib", tolerance=5e-5),
    options=(LAST_EXERCISE,),
)
def BermudanSwaption(
    model: LatticeModel,
    expiry: Annotated[Years, "Years from today to the first exercise date, or a tenor such as 1Y."],
    tenor: Annotated[Years, "The swap's length from expiry: years, or a tenor such as 5Y."],
    strike: Annotated[Number, "The swap's fixed rate, as a decimal."],
    kind: Annotated[Text, '"payer" (default) or "receiver" of the fixed rate.'] = "payer",
    frequency: Annotated[Integer, "Payments a year. Default: 2."] = 2,
    options: Options = NO_OPTIONS,
) -> float:
    """The price of a Bermudan swaption, per unit of notional.

    It can be used at expiry and on each later fixed date, to enter what is left of the swap.
    """
    swap = expiry, tenor, strike, kind, frequency
    return shortrate.derivatives.bermudan_swaption(model, *swap, options[LAST_EXERCISE])


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (HULL_WHITE, _CALLABLE, dt.date(2025, 1, 15)), 98.2699, "QuantLib", (1, 1), 1e-5
    ),
    options=(*CALLABLE_OPTIONS, MORE, *tables.BOND_OPTIONS),
    cached=True,
)
def CallableBond(
    model: LatticeModel,
    bonds: Annotated[
        Range,
        "A table of bonds, with the column `call_date` or `put_date`, and any `call_price` or "
        "`put_price`. The OAS needs the column `price` too.",
    ],
    settlement: Annotated[Date, "The date on which the bonds are valued."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """Each bond's price with its calls and puts, the option's value, OAS, duration and convexity.

    Prices are clean, per 100. The option's value is the plain bond's price less this one. The
    duration and the convexity hold the OAS, which is a decimal.
    """
    held, keywords = tables.bonds(bonds, options), options.keywords(*CALLABLE_OPTIONS)
    result = shortrate.derivatives.callable_bonds(
        model, held, np.datetime64(settlement), keep_bad_rows=True, **keywords
    )
    return result.as_block(**options.keywords(MORE))


@worksheet_function(
    SHORT_RATES,
    example=Example(
        (_MATURITIES, _YIELDS, _VOLATILITIES), 0.1432, "Black, Derman and Toy (1990)", (2, 2), 4e-4
    ),
    options=(STEPS, OF, OUTPUT, tables.UNITS),
    cached=True,
)
def BDTTree(
    maturities: Annotated[tables.TenorList, "The curve's maturities: years, or tenors such as 3M."],
    yields: Annotated[Range, "A zero-coupon yield for each maturity, compounded annually."],
    volatilities: Annotated[Range, "The volatility of each yield, as a share of it: 0.2 or 20%."],
    options: Options = NO_OPTIONS,
) -> Rows:
    """The short rates of the Black-Derman-Toy tree: a row per step, lowest first.

    Rates compound annually, and each branch has a chance of one half.
    """
    rates, units = tables.rates(yields, options)
    cells = read_line(volatilities)
    shares = np.array([np.nan if is_missing(c) else read_number(name, c) for name, c in cells])
    if (shares[~np.isnan(shares)] >= _LEAST_PERCENT).all():
        shares /= 100
    model = shortrate.bdt_from_yields(rates, shares, maturities, **options.keywords(STEPS, OF))
    if options[OUTPUT] == "model":
        return model.as_block() + block({"units": units})
    return model.as_table(output="tree").rows()
