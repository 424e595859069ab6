"""Ho and Lee (1986)."""

from dataclasses import dataclass, field

from xlrates.shortrate.models.hull_white import HullWhite


@dataclass(frozen=True)
class HoLee(HullWhite):
    """The model of Ho and Lee (1986): dr = θ(t) dt + σ dW.

    It is `HullWhite` without mean reversion, and takes its `sigma` and its `curve`.
    """

    name = "ho-lee"
    kappa: float = field(default=0.0, init=False, repr=False)
