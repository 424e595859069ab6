"""The named quantities whose moves are a book's market risk."""

from typing import NamedTuple

RATE, SPREAD, FX = "rate", "spread", "fx"
# How the option `factors`, and a grouping by risk_type, name each kind.
RISK_TYPES = {RATE: "rates", SPREAD: "spread", FX: "fx"}


class Factor(NamedTuple):
    """An interest rate at a tenor, a credit spread, or the price of a currency in the base one.

    A rate moves by a difference, as a decimal. An exchange rate moves by the log of a ratio. A
    spread moves by a difference, or under `spread_moves="relative"` by the log of a ratio.

    Attributes
    ----------
    kind
        "rate", "spread" or "fx".
    name
        The name of the curve ("" if it has none), of the spread, or of the pair, as in USDMXN.
    tenor
        In years. None for an exchange rate and for a flat spread.
    currency
        An ISO code, or "" where it is not known. For an exchange rate, the foreign currency.
    label
        Its header in the table of curves, such as "USD 10Y".
    """

    kind: str
    name: str
    tenor: float | None
    currency: str
    label: str

    @property
    def family(self) -> str:
        """The name that the tenors of one curve or of one spread share."""
        return f"spread {self.name}".strip() if self.kind == SPREAD else self.name
