"""What the models that reproduce today's curve share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xlrates.arrays import Floats
from xlrates.curves import Curve
from xlrates.errors import InputError
from xlrates.shortrate.model import ShortRateModel
from xlrates.tables import Rows


@dataclass(frozen=True)
class CurveFittedModel(ShortRateModel):
    """A model whose prices today are those of a given curve.

    Parameters
    ----------
    curve
        Today's curve, or a fit of one. It holds the price of risk, so there is no `lambda_`.
    """

    curve: Curve = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.curve, Curve):
            object.__setattr__(self, "curve", getattr(self.curve, "curve", None))
        if not isinstance(self.curve, Curve):
            raise InputError(
                "`curve` must be a curve, such as curves.ZeroCurve(...), or a fit of one."
            )

    def as_block(self, std_errors: Mapping[str, float] | None = None) -> Rows:
        """Returns the model as a sheet's block: its name, its parameters and its curve."""
        return super().as_block(std_errors) + self.curve.as_block()

    def _yield(self, years: Floats) -> Floats:
        return self.curve.zero_rate(years)

    def _forward(self, years: Floats) -> Floats:
        return self.curve.forward(years)
