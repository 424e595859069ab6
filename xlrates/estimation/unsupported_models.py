"""What to use for a model that a fit does not take."""

from collections.abc import Collection

from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold

_CONSOL = Message(
    "It has no fit, since its long rate is a consol's, which no market quotes. Type its block, or "
    "use longstaff-schwartz or g2, which also have two factors."
)
_ADVICE = {
    "g2": Message("Use FitShortRateToOptions, with a curve block and volatilities."),
    "hjm": Message('Use CurvePCA with the output "hjm", on a history of curves.'),
    "bdt": Message("Use BDTTree with output=model, on yields and their volatilities."),
    "longstaff-schwartz": Message("Use FitShortRate on a history, and then FitPriceOfRisk."),
    "brennan-schwartz": _CONSOL,
    "schaefer-schwartz": _CONSOL,
}


def refuse_other_models(model_name: str, taken: Collection[str]) -> None:
    if (name := fold(str(model_name))) in _ADVICE and name not in taken:
        raise InputError(
            "This function does not fit {model}. {advice}", model=name, advice=_ADVICE[name]
        )
