"""The figures of a model or of a result, by name. Nothing here imports Panel or Bokeh."""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import Any

from explorer.advice.procedures import RULES
from explorer.models.advice.result import Advice
from explorer.models.bayes.grid import Grid
from explorer.models.bayes.posterior import PosteriorSpread
from explorer.models.estimable import EstimableModel
from explorer.models.management.trial import Trial
from explorer.models.model import Model
from explorer.models.porbeagle.viability import Futures
from explorer.models.results import Fit, Run
from explorer.models.studies.inputs import Shares
from explorer.models.studies.profile import ProfileCurve
from explorer.models.studies.retrospective import Peels
from explorer.models.studies.shrinkage_scan import QUANTITIES, Scan
from explorer.models.studies.spread import Spread
from explorer.models.workbook import Workbook
from explorer.plotting.figure import Figure, Scene
from explorer.plotting.naming import named
from explorer.views import surface_figure
from explorer.views.families import plots_for
from explorer.views.families.bayes import stock_reduction
from explorer.views.families.management import procedures
from explorer.views.families.porbeagle import viability
from explorer.views.families.slices import objective_line
from explorer.views.studies import advice, draws, modes, peels, profile, shares, shrinkage_scan
from explorer.views.studies.intervals import usual

Figures = dict[str, Callable[[], Figure]]


def figures(subject: Any, kept: dict[str, Any] | None = None) -> Figures:
    """Functions that draw each figure, "main" first. A live surface holds its grid in `kept`."""
    found = _figures(subject)
    if kept is not None and "surface" in found:
        found["surface"] = partial(surface_figure.following, subject, kept)
    return {"main": next(iter(found.values()))} | found


@singledispatch
def _figures(subject: Any) -> Figures:
    raise NotImplementedError(f"No figures are listed for {type(subject).__name__}.")


@_figures.register
def _of_model(model: Model) -> Figures:
    found: Figures = {k: partial(draw, Scene(model)) for k, draw in named(plots_for(model)).items()}
    if _surface_axes(model) == 1:
        found.setdefault("side", partial(objective_line, Scene(model)))
    return {"main": found["main"]} | _surface(model) | found


def _surface_axes(model: Model) -> int:
    """How many parameters the objective can be drawn against."""
    if isinstance(model, Workbook) and model.scoring is None:
        return 0
    return len(model.estimable()) if isinstance(model, EstimableModel) else 0


def _surface(model: Any, **more: Any) -> Figures:
    draw = partial(surface_figure.still, model, **more)
    return {"surface": draw} if _surface_axes(model) > 1 else {}


@_figures.register
def _of_run(run: Run) -> Figures:
    return _of_model(run.model)


@_figures.register
def _of_fit(fit: Fit) -> Figures:
    return _of_model(fit.model) | _surface(fit.model, steps=fit.steps)


@_figures.register
def _of_spread(spread: Spread) -> Figures:
    known = draws.drawn(spread)
    found: Figures = {"main": partial(draws.histogram, spread, usual(known))}
    found |= _surface(spread.model, spread=spread)
    found |= {one.name: partial(draws.histogram, spread, one) for one in known}
    found |= {f"band {name}": partial(draws.banded, band) for name, band in spread.bands.items()}
    if isinstance(spread, PosteriorSpread) and spread.bands:
        found["mode"] = partial(modes.figure, spread)
    return found


@_figures.register
def _of_profile(curve: ProfileCurve) -> Figures:
    return {"main": partial(profile.figure, curve)}


@_figures.register
def _of_shares(found: Shares) -> Figures:
    return {"main": partial(shares.figure, found)}


@_figures.register
def _of_peels(found: Peels) -> Figures:
    return {name: partial(peels.figure, found, name, None) for name in found.series}


@_figures.register
def _of_scan(scan: Scan) -> Figures:
    def draw(score: str, quantity: str, reference: str) -> Figure:
        return shrinkage_scan.figure(scan.scores(quantity, reference), score)

    return {
        f"{score} {quantity} {reference}": partial(draw, score, quantity, reference)
        for reference in scan.references
        for quantity in QUANTITIES
        for score in ("root_mean_square", "bias", "scatter", "outliers_percent")
    }


@_figures.register
def _of_advice(found: Advice) -> Figures:
    return {
        "main": partial(advice.against_limit, found),
        **{name: partial(advice.fan_chart, found, fan) for name, fan in found.fans.items()},
        "risk": partial(advice.risk, found),
        "profile": partial(advice.profile, found),
    }


@_figures.register
def _of_trial(trial: Trial) -> Figures:
    by_rule = {
        "spawners": procedures.spawners_of,
        "catches": procedures.catches_of,
        "perception": procedures.perception_of,
        "errors": procedures.errors_of,
    }
    return {
        "main": partial(procedures.trade_off_of, trial, ""),
        "stability": partial(procedures.trade_off_of, trial, "", "variation"),
        **{f"{k} {rule}": partial(of, trial, rule) for k, of in by_rule.items() for rule in RULES},
    }


@_figures.register
def _of_futures(futures: Futures) -> Figures:
    chances = {f"recovery {to}": partial(viability.chances, futures, to) for to in futures.targets}
    return {"main": partial(viability.spawners, futures), **chances}


@_figures.register
def _of_grid(grid: Grid) -> Figures:
    return {
        "main": partial(stock_reduction.posterior_of, grid),
        "depletion": partial(stock_reduction.depletion_of, grid),
        "risk": partial(stock_reduction.risk_of, grid),
    }
