"""What to use for a model that a fit does not take."""

from collections.abc import Collection

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import choose, fold

_CONSOL = Message(
    "It has no fit, since its long rate is a consol's, which no market quotes. Type its block, or "
    "use longstaff-schwartz or g2, which also have two factors."
)
_FOLLOWS_CURVE = Message(
    "It follows today's curve, which a history does not give. Use FitShortRateToCurve, with kappa "
    "and sigma from a vasicek fit."
)
_ADVICE = {
    "hull-white": _FOLLOWS_CURVE,
    "ho-lee": _FOLLOWS_CURVE,
    "g2": Message("Use FitShortRateToOptions, with a curve block and volatilities."),
    "hjm": Message('Use CurvePCA with the output "hjm", on a history of curves.'),
    "bdt": Message("Use BDTTree with output=model, on yields and their volatilities."),
    "longstaff-schwartz": Message("Use FitShortRate on a history, and then FitPriceOfRisk."),
    "brennan-schwartz": _CONSOL,
    "schaefer-schwartz": _CONSOL,
}


def choose_model(model_name: str, taken: Collection[str]) -> str:
    """Returns the one of `taken` that is named, or says how to fit a model that is not taken."""
    if (name := fold(str(model_name))) in _ADVICE and name not in taken:
        raise InputError(
            "This function does not fit {model}. {advice}", model=name, advice=_ADVICE[name]
        )
    return choose("model_name", model_name, taken)
