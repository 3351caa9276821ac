"""A model's stock as the truth of a trial, drawn by the projection that Advice would run."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from explorer.advice.stock import AgedStock, Present, Stock
from explorer.core.biomass import BiomassModel
from explorer.core.indexed import IndexedStock
from explorer.core.model import Model, Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.families.growth.models import VonBertalanffy
from explorer.families.life_history.schedules import LifeHistory
from explorer.families.management.operating import (
    Growth,
    OperatingModel,
    lasting_yield,
    maximum_yield,
)
from explorer.families.parts import units
from explorer.inference.draws import Draws
from explorer.inference.optimiser import Rows
from explorer.studies.projection.futures import NO_POSSIBLE_STOCK
from explorer.studies.projection.projection import Projection
from explorer.studies.reference import in_force, present_now, reference_points


def in_doubt(future: Projection, draws: Draws) -> tuple[OperatingModel, int]:
    """The stock that a `future` starts from, and how many of its `draws` are possible.

    Each run replaces it with one of those, in order, and meets that one's good and bad years.
    """
    model = future.model.clone()
    sound = future.futures().possible(model, draws)
    if not len(sound):
        raise InputError(NO_POSSIBLE_STOCK)
    truth = _as_truth(model)
    return replace(truth, drawn=partial(_drawn, future, model, truth, draws, sound)), len(sound)


@np.errstate(all="ignore")
def _drawn(
    future: Projection, model: Model, truth: OperatingModel, draws: Draws, sound: Rows, runs: Rows
) -> OperatingModel:
    now, luck = future.futures().start(model, draws, sound[runs])
    p = Values(model, {name: each[sound[runs]] for name, each in draws.values.items()})
    past = np.broadcast_to(_surveyed(model, p, now), now.spawners.shape)
    return replace(truth, stock=now.stock, abundance=past.T, luck=luck)


def _surveyed(model: Model, p: Values, now: Present) -> Array:
    """What a survey saw in each past year, for each set in `p`."""
    if now.biomass is not None:
        return now.biomass
    if isinstance(model, IndexedStock) and not isinstance(model, BiomassModel):
        return model.biomass(p)
    return now.spawners


def _growth(model: Model, stock: Stock) -> Growth | None:
    """That of a model whose fish have ages, and grow by von Bertalanffy's curve."""
    life = getattr(model, "life_history", None)
    if not (isinstance(life, LifeHistory) and isinstance(stock, AgedStock)):
        return None
    if not isinstance(life.growth, VonBertalanffy):
        return None
    l_inf = float(units.now(life.growth, np.array([np.inf])).item())
    return Growth(life.current_schedule().length[0], l_inf, life.growth.k)


@np.errstate(all="ignore")
def _as_truth(model: Model) -> OperatingModel:
    """The stock at the model's current parameters, surveyed in the years that it really was."""
    now = present_now(model)
    if not (np.isfinite(now.spawners).all() and now.stock.unfished_spawners[0] > 0):
        raise InputError("At these parameters the stock has no lasting yield. Fit the model first.")
    points, stock, target, name = reference_points(model), now.stock, None, "MSY"
    is_own_msy = points.target == "f_msy" and "f_msy" not in in_force(model)
    if not points.target or (is_own_msy and now.limit is None):
        msy, b_msy = maximum_yield(stock)
    else:
        target, name = points.known[points.target], f"Yield at {points.label(points.target)}"
        msy, b_msy = lasting_yield(stock, target)
    if not (msy > 0 and b_msy > 0):
        raise InputError(
            "This stock has no lasting yield at its target F. Fit the model, or give it a lower "
            "Fmsy among its reference points."
        )
    past = _surveyed(model, Values(model), now)[0]
    truth = OperatingModel(
        stock, now.years.astype(float), past, np.ravel(now.catch), msy, b_msy, now.unit
    )
    truth = replace(truth, target=target, yield_label=name, growth=_growth(model, stock))
    if now.biomass is not None:
        return truth
    if not isinstance(model, IndexedStock):
        return replace(truth, sees=attrgetter("spawners"))
    surveyed = np.zeros(len(now.years))
    for index in model.history().fitted:
        surveyed[index.rows] = 1
    return replace(truth, surveyed=surveyed[:-1])
