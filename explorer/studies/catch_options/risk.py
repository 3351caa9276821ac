"""The chance that each option's catch leaves the spawners below Blim."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from explorer.advice.reference import LIMIT_SHARE
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import fit_basis
from explorer.core.model import Model
from explorer.data import InputError
from explorer.equations import Array
from explorer.inference.draws import Draws
from explorer.inference.problem import Progress, unwatched
from explorer.studies.catch_options.study import FUTURE_YEARS, CatchOptions
from explorer.studies.catch_options.table import OptionsTable
from explorer.studies.projection import methods
from explorer.studies.projection.futures import NO_POSSIBLE_STOCK
from explorer.studies.projection.projection import Projection
from explorer.studies.reference import in_force

_DRAWS = "draws for catch options"  # among a model's cached results


@dataclass(frozen=True, eq=False)
class Risks:
    """A chance for each option, or NaN, and `warnings` about them. They came from the `draws`."""

    chances: Array
    warnings: tuple[str, ...] = ()
    draws: Draws | None = None


def cached_draws(study: CatchOptions, draw: Callable[[], Draws]) -> Draws:
    """What `draw` gives, kept with the `study`'s model. A fit's do not follow its sliders."""
    model = study.model
    priors = model.priors if isinstance(model, EstimableModel) else None  # a posterior uses all
    key = fit_basis(model), priors, study.value("uncertainty"), study.runs, study.seed
    return model.cached(_DRAWS, key, draw)


def risks(table: OptionsTable, progress: Progress = unwatched) -> Risks:
    """Each row's catch is taken, as a quota is, from stocks that are drawn as in a projection."""
    study, unknown = table.study, np.full(len(table.options), np.nan)
    if np.isnan(study.points.blim):
        return Risks(unknown, ("There is no risk, as there is no Blim.",))
    method, model = study.value("uncertainty"), study.model.clone()

    def draw() -> Draws:
        methods.check(model, method, study.runs, study.seed)
        return methods.draw(model, method, study.runs, study.seed, progress)

    try:
        draws = cached_draws(study, draw)
        below = _below(table, model, draws)
    except InputError as error:
        return Risks(unknown, (f"The risks could not be found. {error}",))
    warnings = list(methods.warnings(draws, below.shape[1]))
    solver: Any = model  # the draws of a model with an optimiser give its fit's warnings
    if model.solves_itself and not (run := solver.fit()).passed:
        failed = (f"{check.title}." for check in run.checks if not check.passed)
        warnings.insert(0, " ".join(["The assessment itself has warnings.", *failed]))
    return Risks(below.mean(axis=1), tuple(warnings), draws)


@np.errstate(all="ignore")
def _below(table: OptionsTable, model: Model, draws: Draws) -> Array:
    """Whether the spawners end below the limit, shaped (option, run)."""
    study, found = table.study, []
    projection = Projection(model, years=FUTURE_YEARS - 1, seed=study.seed)
    is_share = projection.limit_as == "share" and "blim" not in in_force(model)
    for drawn in projection.futures().starts(model, draws):
        forecast, stock = study.forecast(drawn), drawn[0].stock
        limit = LIMIT_SHARE * stock.unfished_spawners if is_share else study.points.blim
        catches = table.columns["catch"][:, None] * np.ones_like(stock.spawners)
        left = [forecast.spawners_left(forecast.advised.fishing_for(one)) for one in catches]
        found.append(~(np.array(left) >= limit))
    if not found:
        raise InputError(NO_POSSIBLE_STOCK)
    return np.hstack(found).astype(float)


def catch_options(model: Model, /, **settings: Any) -> pd.DataFrame:
    """The table of a `model`'s options under these `settings`, with their risks."""
    table = OptionsTable.of(CatchOptions(model, **settings))
    found = risks(table)
    frame = table.frame(found.chances)
    frame.attrs.update(advice=table.advice, basis=table.basis, warnings=found.warnings)
    return frame
