"""The models' names and the choices that shape a fit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from xlrates import checks
from xlrates.data.cells.one_cell import as_float
from xlrates.errors import InputError
from xlrates.names import choose, quote

AFFINE_SPECS = ("observable", "latent", "acm")  # those without arbitrage
SPECS = (*AFFINE_SPECS, "diebold-li", "random-walk")
RISK_SHAPES = ("full", "triangular", "diagonal", "constant")
STARTS = ("last", "model")
BANDS = ("errors", "model")
RATES = ("zero", "par")
MOST_FACTORS = 6
CHOICES = {
    "prices_of_risk": RISK_SHAPES,
    "macro_factors": ("observed", "latent"),
    "sampling": ("average", "end"),
    "rates": (*RATES, "yield"),
    "estimation": ("joint", "two-step"),
    "transition": ("full", "triangular"),
}

_SPECS_THAT_USE = {
    "factors": AFFINE_SPECS,
    "prices_of_risk": ("observable", "latent"),
    "macro_factors": ("latent",),
    "tau": ("diebold-li",),
    "estimation": ("observable",),
    "transition": ("latent",),
}
_NEED_MACRO = ("macro_factors", "component", "changes", "macro_lag")


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """The choices that shape a term-structure fit. Each can also be given as a keyword.

    None leaves a choice to the model. A setting that the model would ignore is refused.

    Parameters
    ----------
    factors : int, optional
        How many factors the yields have, from 1 to 6. The default is 3, or 5 for "acm".
    prices_of_risk : {"full", "triangular", "diagonal", "constant"}, optional
        The shape of lambda1 in the observable and latent models. "constant" makes it zero.
    macro_factors : {"observed", "latent"}, optional
        In the latent model, whether macro series are factors themselves, which is the default, or
        noisy measurements of further latent factors.
    tau : float, optional
        The decay of "diebold-li", in years. The default is 1.368.
    sampling : {"average", "end"}, optional
        What stands for a month of daily curves. The default is "average", but "end" when "acm" is
        fitted alone.
    rates : {"zero", "par", "yield"}
        The curves hold continuous zero rates, or par yields to bootstrap. "yield" means "par".
    issuer : str, optional
        The issuer to model, where the curves have several.
    component : sequence of str, optional
        Macro series to merge into the first principal component of their percent changes.
    changes : sequence of str, optional
        Macro series that enter as percent changes, or "none". By default they are those that have
        no mean to revert to.
    macro_lag : int, optional
        The months until a macro figure is published, from 0 to 24.
    estimation : {"joint", "two-step"}, optional
        In the observable model, whether the short rate is fitted with the prices of risk, which is
        the default, or before them by least squares.
    transition : {"full", "triangular"}, optional
        In the latent model, whether phi is full, or lower triangular with independent shocks.
    """

    factors: int | None = None
    prices_of_risk: str | None = None
    macro_factors: str | None = None
    tau: float | None = None
    sampling: str | None = None
    rates: str = "zero"
    issuer: str | None = None
    component: Sequence[str] | None = None
    changes: Sequence[str] | None = None
    macro_lag: int | None = None
    estimation: str | None = None
    transition: str | None = None

    def __post_init__(self) -> None:
        for key, known in CHOICES.items():
            if (name := getattr(self, key)) is not None:
                object.__setattr__(self, key, choose(key, name, known))
        for key, (least, most) in {"factors": (1, MOST_FACTORS), "macro_lag": (0, 24)}.items():
            if (number := getattr(self, key)) is not None:
                object.__setattr__(self, key, checks.whole(key, number, least, most))
        if self.tau is not None and not 0.05 <= as_float(self.tau) <= 30:
            raise InputError(
                "The option `tau` is {tau}, but must be from 0.05 to 30 years. Diebold and Li's "
                "decay of 0.0609 a month is tau=1.368.",
                tau=quote(self.tau),
            )

    def refuse_unused(self, specs: Collection[str], has_macro: bool) -> None:
        """Refuses a setting that none of the `specs` uses, since it would seem to have counted."""
        for key, users in _SPECS_THAT_USE.items():
            if getattr(self, key) is not None and not set(users) & set(specs):
                raise InputError(
                    "The option `{key}` applies only to: {specs}. Remove it or change the model.",
                    key=key,
                    specs=", ".join(users),
                )
        for key in _NEED_MACRO:
            if getattr(self, key) is not None and not has_macro:
                raise InputError(
                    "The option `{key}` needs a macro table. Give one or remove the option.",
                    key=key,
                )
