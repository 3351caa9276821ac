"""Plots for the quota game. Until it is over they are drawn from the player's position alone."""

import numpy as np

from explorer.advice.operating import PAST_YEARS
from explorer.core.plots import registry
from explorer.equations import production
from explorer.families.management.game import QuotaGame
from explorer.families.management.position import LIMIT, RIVAL, YEARS, YOU
from explorer.plotting.figure import (
    DANGER,
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
)

_RULE = SERIES[0]
_SPAN = 0.0, PAST_YEARS + YEARS + 2.0


def stock(scene: Scene) -> Figure:
    now, ending = scene.model.position(), scene.model.ending()
    (_, K, q), years, ends = now.fit, now.years, _SPAN
    if np.isnan(q) and not ending:
        survey = [Layer("points", years, now.index, OBSERVED, "Survey")]
        note = "The assessment has failed: there is only the survey."
        return Figure("What you know", "Year", "Survey index", survey, ends, years=True, note=note)
    layers = [
        Layer("points", years, now.index / q, OBSERVED, "Survey"),
        Layer("line", years, now.fitted, MODEL, "Assessment"),
    ]
    if ending:
        K = ending.truth.stock.unfished_biomass[0]
        true = np.append(ending.truth.abundance[:-1], ending.paths[YOU].biomass)
        layers += [
            Layer("line", years, true, TRUTH, "Truth", size=3),
            Layer(
                "line",
                years[PAST_YEARS:],
                ending.paths[RIVAL].biomass[:, 0],
                _RULE,
                "Under the rule",
                True,
                2,
            ),
        ]
    words = "Red line" if ending else "Red line, as estimated"
    layers.append(Layer("line", np.array(ends), [LIMIT * K] * 2, DANGER, words, True, 1.5))
    title = "What really happened" if ending else "What you know of this simulated stock"
    return Figure(title, "Year", "Biomass (t)", layers, ends, years=True)


def catches(scene: Scene) -> Figure:
    now, ending = scene.model.position(), scene.model.ending()
    yours, past = np.isfinite(now.quotas), np.isnan(now.quotas) & np.isfinite(now.catch)
    layers = [
        Layer("bars", now.years[past], now.catch[past], FAINT, "Before you"),
        Layer("bars", now.years[yours], now.catch[yours], MODEL, "Yours"),
    ]
    if ending:
        rival = ending.paths[RIVAL].catch[:, 0]
        layers += [
            Layer("line", now.years[PAST_YEARS:-1], rival, _RULE, "The rule's", size=2),
            Layer("line", np.array(_SPAN), [ending.truth.msy] * 2, TRUTH, "MSY", True, 1.5),
        ]
    else:
        quota = np.array([scene.model.quota])
        layers.append(Layer("points", now.years[-1:], quota, MODEL, "This year's quota", size=11))
    return Figure("Catches", "Year", "Catch (t)", layers, _SPAN, years=True)


def outlook(scene: Scene) -> Figure:
    """The assessment's view of this year's quota; and at the end, the scores."""
    if board := scene.model.scoreboard():
        places, points = np.arange(len(board)), np.array(list(board.values()))
        yours = np.array(list(board)) == "You"
        layers = [
            Layer("bars", places[~yours], points[~yours], _RULE),
            Layer("bars", places[yours], points[yours], MODEL),
        ]
        ticks = {float(i): f"{name}: {board[name]:.0f}" for i, name in enumerate(board)}
        ends = -0.6, len(board) - 0.4
        return Figure("Scores, on the same luck", "Manager", "Points", layers, ends, x_ticks=ticks)
    now, quota = scene.model.position(), scene.model.quota
    (r, K, _), here = now.fit, now.estimate.biomass
    biomass, surplus = np.linspace(0, K, 60), production.schaefer(here, r, K)
    layers = [
        Layer("line", biomass, production.schaefer(biomass, r, K), GUIDE, "What the stock adds"),
        Layer("points", here, np.array([quota]), MODEL, "Your quota", size=11),
    ]
    fate = "shrink" if quota > surplus[0] else "grow"
    title = f"If the assessment is right, this quota lets the stock {fate}"
    title = title if np.isfinite(K) else "There is no assessment to lean on"
    return Figure(title, "Estimated biomass (t)", "Tonnes per year", layers)


PLOTS = Plots(stock, {"Outlook": (outlook, "sheet")}, side=catches, first_tab="Outlook")


registry.PLOTS.add(QuotaGame, PLOTS)
