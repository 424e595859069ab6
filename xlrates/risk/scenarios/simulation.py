"""Monte Carlo curves after Reyes and Pimentel (2020): an ARMA-GARCH model per component.

A Gaussian copula of the models' residuals ties all the components of all the issuers together,
unless the settings ask for the paper's independent draws.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError
from xlrates.limits import Limit
from xlrates.market.history import Window
from xlrates.market.stale_quotes import STILL
from xlrates.messages import Message
from xlrates.portfolio.settings import Settings
from xlrates.risk.scenarios.component_models import Choices, choice_for, describe, read_choices
from xlrates.risk.scenarios.components import family_loadings, matrix_root
from xlrates.risk.tails import LEAST_FOR_A_MODEL
from xlrates.timeseries.likelihood import Form
from xlrates.timeseries.model import ArmaGarch, Paths
from xlrates.timeseries.selection import best_for_simulation, stands_still

MODELLED = 3  # level, slope and curvature. The rest, if kept, are normal noise.
BURN_IN = 250  # steps after which a path has forgotten its start
DRAWS = Limit(500_000_000, Message("random draws"))
MODELS = Limit(60, Message("components to model"))
_NOISE = Form(0, 0, garch=False, student=False, constant=False)
_STANDS_STILL = Message(
    "The rates stand still on most dates, which no Student-t model fits, so the shocks are normal. "
    "Prefer the method filtered."
)


@dataclass(frozen=True)
class ComponentModel:
    """The fitted model of one principal component's changes."""

    issuer: str
    number: int  # from 1
    share: float  # of the issuer's variance
    form: Form
    model: ArmaGarch
    next_volatility: float

    @property
    def name(self) -> str:
        return describe(self.form)

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that were estimated, by name."""
        model = self.model
        values = [model.mu, *model.ar, *model.ma, model.omega, model.alpha, model.beta, model.nu]
        named = zip(self.form.names, values, self.form.is_free, strict=True)
        return {name: value for name, value, is_free in named if is_free and value is not None}


@dataclass(frozen=True, eq=False)
class CurveModel:
    loadings: Floats  # a row per tenor, a column per component
    components: list[ComponentModel]
    root: Floats  # of the copula's correlation matrix
    warnings: list[Message]

    @property
    def models(self) -> list[ArmaGarch]:
        return [component.model for component in self.components]

    def shocks(self, paths: int, seed: int) -> Iterator[list[Floats]]:
        """Step after step, each component's shocks of unit variance."""
        generator = np.random.default_rng(seed)
        while True:
            normals = self.root @ generator.standard_normal((len(self.models), paths))
            yield [model.from_normal(row) for model, row in zip(self.models, normals, strict=True)]

    def simulate(
        self, window: Window, shocks: Iterator[list[Floats]], paths: int, conditional: bool
    ) -> Floats:
        """A row of changes over the horizon for each path."""
        burn_in = 0 if conditional else BURN_IN
        steps = burn_in + window.horizon
        # A step costs as much as a thousand draws, however few its paths.
        DRAWS.check("horizon", max(paths, 1_000) * steps * max(len(self.models), 1))
        walks = [
            Paths.after(model, scores) if conditional else Paths.at_rest(model, scores.var())
            for model, scores in zip(self.models, (window.steps @ self.loadings).T, strict=True)
        ]
        totals = np.zeros((len(walks), paths))
        for step, drawn in enumerate(islice(shocks, steps)):
            for total, walk, shock in zip(totals, walks, drawn, strict=True):
                moved = walk.step(shock)
                if step >= burn_in:
                    total += moved
        return totals.T @ self.loadings.T


def fit_curve_model(window: Window, settings: Settings) -> CurveModel:
    if len(window.steps) < LEAST_FOR_A_MODEL:
        raise InputError(
            "Too few scenarios: the table `curves` gives {count} changes, and the method "
            "montecarlo needs at least {least} to fit its models. Use more dates or a longer "
            "window.",
            count=len(window.steps),
            least=LEAST_FOR_A_MODEL,
        )
    choices = read_choices(settings.models or "", window.families)
    first = settings.components or MODELLED
    moving = [
        (issuer, number, vector, shares[number - 1])
        for issuer, (vectors, shares) in family_loadings(window, settings).items()
        for number, vector in enumerate(vectors.T, 1)
        if np.abs(window.steps @ vector).max() > STILL
    ]
    _refuse_unused(choices, [(issuer, number) for issuer, number, _, _ in moving])
    wanted = [choice_for(choices, issuer, number, first) for issuer, number, _, _ in moving]
    MODELS.check("curves", sum(forms is not None for forms in wanted))
    components, normals, warnings = [], [], []
    for (issuer, number, vector, share), forms in zip(moving, wanted, strict=True):
        scores = window.steps @ vector
        if forms is not None and all(form.student for form in forms) and stands_still(scores):
            if forms:
                raise NoSolutionError(
                    "The rates stand still on most dates, which no Student-t model fits. Add "
                    "normal to each entry of the option `models`, or use the method filtered."
                )
            forms, warnings = None, [_STANDS_STILL]
        noise = _NOISE, ArmaGarch(omega=float(np.mean(scores**2)))
        form, model = noise if forms is None else best_for_simulation(scores, forms)
        residuals, variances = model.filter(scores)
        normal = model.to_normal(residuals / np.sqrt(variances[:-1]))
        name, volatility = window.families[issuer], float(np.sqrt(variances[-1]))
        components.append(ComponentModel(name, number, float(share), form, model, volatility))
        normals.append(normal / np.linalg.norm(normal))
    unit = np.reshape(normals, (len(moving), len(window.steps)))
    loadings = np.reshape([each[2] for each in moving], (len(moving), window.tenors.size)).T
    root = np.eye(len(moving)) if settings.independent else matrix_root(unit @ unit.T)
    return CurveModel(loadings, components, root, warnings)


def _refuse_unused(choices: Choices, moving: list[tuple[int, int]]) -> None:
    for issuer, number in choices:
        if number is not None and not any(issuer in (None, i) and number == n for i, n in moving):
            raise InputError(
                "The option `models` names component {number}, which the curves do not have. "
                "ScenarioModels lists those that they have.",
                number=number,
            )
