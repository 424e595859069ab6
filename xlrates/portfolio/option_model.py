"""The short-rate model that values calls and puts, with its volatility from a history."""

import numpy as np

from xlrates import curves, shortrate
from xlrates.errors import InputError
from xlrates.market.history import History
from xlrates.market.rate_curve import curve_title
from xlrates.messages import Message
from xlrates.portfolio.settings import USUAL_KAPPA, Settings
from xlrates.shortrate.model import ShortRateModel

_LEAST_CHANGES = 20
_TENORS = 1.0, 10.0  # the rates that decide most calls, and that policy does not hold still


def option_model(
    history: History, curve: str, settings: Settings
) -> tuple[ShortRateModel, Message]:
    """For the bonds on that curve, with a note that says what it is."""
    assert settings.model
    parameters = settings.model_parameters
    text = Message("Calls and puts are valued with {model}.", model=settings.model)
    if settings.estimates_volatility:
        kappa = parameters.get("kappa", USUAL_KAPPA if settings.model == "hull-white" else 0.0)
        sigma, count = _volatility(history, curve, kappa, settings.window)
        parameters["sigma"] = sigma
        if settings.model == "hull-white":
            parameters["kappa"] = kappa
        text = Message(
            "Calls and puts are valued with {model}, with kappa {kappa:g} and sigma {sigma:.5f}. "
            "That is the volatility of {curve} over {count:,} changes, and not one that options "
            "imply.",
            model=settings.model,
            kappa=kappa,
            sigma=sigma,
            curve=curve_title(curve),
            count=count,
        )
    # The pricer puts each scenario's curve in place of this one.
    flat = curves.ZeroCurve(np.ones(1), np.zeros(1), rates="zero")
    return shortrate.build_model(settings.model, parameters, flat), text


def _volatility(history: History, curve: str, kappa: float, size: int | None) -> tuple[float, int]:
    """In the model, the T-year rate has the volatility sigma (1 - exp(-kappa T)) / (kappa T)."""
    window = history.last_window(1, size)
    on_curve = window.family == window.families.index(curve)
    distances = np.where(on_curve, np.abs(window.tenors - window.tenors.clip(*_TENORS)), np.inf)
    used = distances == distances.min()
    steps = window.steps[:, used]
    if len(steps) < _LEAST_CHANGES or not steps.std(axis=0).any():
        raise InputError(
            "The model takes its volatility from the history of {curve}, which needs at least "
            "{least} changes. Give more dates, or the option sigma, such as sigma=0.01.",
            curve=curve_title(curve),
            least=_LEAST_CHANGES,
        )
    days = (history.dates[window.step_rows] - history.dates[window.step_rows - 1]).astype(np.int64)
    decay = np.maximum(abs(kappa) * window.tenors[used], 1e-12) * (-1 if kappa < 0 else 1)
    yearly = steps.std(axis=0) * np.sqrt(365.25 / days.mean())
    return float(np.mean(yearly * decay / -np.expm1(-decay))), len(window.steps)
