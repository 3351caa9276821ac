"""The VPA under test, and the plots of each diagnostic."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.families.assessed import plots
from explorer.families.diagnostics.equations import largest_shift, logs, mean_of_known
from explorer.families.diagnostics.evidence import Evidence, UnsupportedError
from explorer.families.diagnostics.model import Diagnostics
from explorer.families.diagnostics.verdicts import EXPLANATIONS, level_of_each
from explorer.plotting.by_age import bubbles, marked_lines
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    Draw,
    Figure,
    Layer,
    Plots,
    Scene,
    Words,
    series_colour,
)

_CLASS_COLOURS = MODEL, "#f2c29b", "#e4e8ec", "#9ccbe6", series_colour(0)  # worst to best
_MARKS = {"quiet": "✓ Quiet", "sign": "• Noted", "alarm": "⚠ Alarm", "untested": "– Untested"}
_HERE = Path(__file__).parent
_STYLESHEET = _HERE / "verdicts.css"


def _of_vpa(scene: Scene, draw: Draw) -> Figure:
    model: Diagnostics = scene.model
    figure = draw(replace(scene, model=model.assessment()))
    return replace(figure, title=f"{figure.title}, by the VPA")


def vpa_stock(scene: Scene) -> Figure:
    """The stock, by the VPA under test."""
    return _of_vpa(scene, plots.stock)


def vpa_f(scene: Scene) -> Figure:
    """Mean F, by the VPA under test."""
    return _of_vpa(scene, plots.mean_f)


def _diagnostic(title: str) -> Callable[[Callable[[Evidence, Scene], Figure]], Draw]:
    """Gives a plot its title, or in its place the reason why the data cannot support it."""

    def decorate(plot: Callable[[Evidence, Scene], Figure]) -> Draw:
        @wraps(plot)
        def draw(scene: Scene) -> Figure:
            model: Diagnostics = scene.model
            try:
                with np.errstate(all="ignore"):
                    figure = plot(model.evidence(), scene)
            except UnsupportedError as reason:
                return Figure(title, "", "", [], placeholder=str(reason))
            return replace(figure, title=title + figure.title)

        return draw

    return decorate


def _by_year(axis: str, layers: list[Layer], zero: bool = True) -> Figure:
    return Figure("", "Year", axis, layers, years=True, zero=zero)


def _with_shift(x: Labels, values: Array, level: float) -> list[Layer]:
    """A series of ratios, the level that it should keep, and the two that fit it best."""
    fitted = np.full(len(x), np.nan)
    if shift := largest_shift(logs(values)):
        fitted = np.exp(np.where(np.arange(len(x)) < shift.start, shift.before, shift.after))
    return [
        Layer("line", x[[0, -1]], [level, level], GUIDE, dashed=True, size=1),
        Layer("line", x, fitted, MODEL, "Largest shift" if shift else "", size=2),
        Layer("points", x, values, OBSERVED),
    ]


@_diagnostic("Each year against the others")
def performance(found: Evidence, _scene: Scene) -> Figure:
    """Each year's class in each series, as a row of coloured boxes."""
    table, years = np.array(list(found.performance.values())), found.stock.years
    colours, layers = _CLASS_COLOURS[:: 4 // (found.classes - 1)], []
    for place, colour in enumerate(colours, start=1):
        row, column = np.nonzero(table == place)
        x, y = years[column], len(table) - row
        label = {1: "Worst", found.classes: "Best"}.get(place, f"Class {place}")
        layers.append(Layer("boxes", [x - 0.46, x + 0.46], [y - 0.44, y + 0.44], colour, label))
    ticks = {float(len(table) - row): name for row, name in enumerate(found.performance)}
    return replace(_by_year("Series", layers), y_ticks=ticks, y_range=(0.4, len(table) + 0.6))


@_diagnostic("Catch divided by survey")
def relative_f(found: Evidence, _scene: Scene) -> Figure:
    """Relative F by year, and its largest shift."""
    return _by_year("Relative F", _with_shift(found.stock.years, found.relative_f, 1))


def _each_survey(x: Labels, series: dict[str, Array]) -> list[Layer]:
    return marked_lines(x, enumerate(series.items()))


@_diagnostic("Year effects")
def calm(found: Evidence, _scene: Scene) -> Figure:
    """CALM's year effects in each survey."""
    series = {name: effects.year for name, effects in found.effects.items()}
    return _by_year("Effect on ln index", _each_survey(found.survey_years, series))


@_diagnostic("Year-class effects")
def calm_year_classes(found: Evidence, _scene: Scene) -> Figure:
    """CALM's year-class effects in each survey."""
    series = {name: effects.year_class for name, effects in found.effects.items()}
    born = np.arange(
        found.survey_years[0] - found.ages[-1], found.survey_years[-1] - found.ages[0] + 1
    )
    return Figure("", "Year class", "Effect on ln index", _each_survey(born, series), years=True)


@_diagnostic("Decline of the survey's year classes")
def interaction(found: Evidence, _scene: Scene) -> Figure:
    """The survey's yearly decline, against what a separable F can give."""
    years, fit = found.stock.years, found.interaction
    layers = [
        Layer("line", years, fit.separable, MODEL, "Separable F", size=2),
        Layer("points", years, fit.seen, OBSERVED, "Seen"),
    ]
    return _by_year("Mean ln ratio to next year", layers)


@_diagnostic("Right over left")
def right_left(found: Evidence, _scene: Scene) -> Figure:
    """The right-left ratio by year class, and its largest shift."""
    born, ratios, reference = found.right_left
    title = f", against year class {reference}"
    return Figure(title, "Year class", "Ratio", _with_shift(born, ratios, 1), years=True)


@_diagnostic("Catchability by window")
def q_window(found: Evidence, _scene: Scene) -> Figure:
    """Each window's catchability, marking those that are tested."""
    windows = found.windows
    x, q, apart = found.stock.years[0] + windows.centres, np.exp(windows.level), windows.apart()
    test = windows.homogeneity()
    error = np.exp(2 * np.sqrt(windows.leverage * test.residual / test.residual_df))
    narrow = bool(np.all(error < 3))  # a wider band would flatten the line
    layers = [
        Layer("band", x, q / error, FAINT, "± 2 se", alpha=0.6, z=q * error, framed=narrow),
        Layer("line", x, q),
        Layer("points", x[apart], q[apart], OBSERVED, "Tested"),
    ]
    return Figure("", "Middle year", "Relative catchability", layers, years=True)


@_diagnostic("Two estimates of F")
def q_window_f(found: Evidence, _scene: Scene) -> Figure:
    """F from the catch, and from the survey's decline."""
    series = dict(zip(("From catch", "From decline"), found.window_f, strict=True))
    return _by_year("F (per year)", _each_survey(found.stock.years, series))


@_diagnostic("The VPA against the survey")
def outliers(found: Evidence, scene: Scene) -> Figure:
    """The regression of the VPA's stock on the survey's, with the last year apart."""
    model: Diagnostics = scene.model
    (years, x, y), line, level = found.totals, found.regression, level_of_each(model.level)
    grid, limits = np.linspace(x.min(), x.max(), 40), f"{100 - 200 * level:.4g}% limits"
    layers = [
        Layer("band", grid, line.limit(grid, level), FAINT, limits, z=line.limit(grid, 1 - level)),
        Layer("line", grid, line.at(grid), GUIDE, size=1.5),
        Layer("points", x[:-1], y[:-1], OBSERVED, "Earlier years"),
        Layer("points", x[-1:], y[-1:], MODEL, str(years[-1]), size=12, marker="diamond"),
    ]
    measure = "numbers" if found.stock.stock_weight is None else "biomass"
    return Figure("", f"ln survey {measure}", f"ln VPA {measure}", layers, zero=False)


@_diagnostic("Survey divided by VPA")
def relative_q(found: Evidence, _scene: Scene) -> Figure:
    """Relative catchability by year, and its largest shift."""
    yearly = np.exp(mean_of_known(found.relative_q, 1))
    return _by_year("Relative catchability", _with_shift(found.stock.years, yearly, 1), zero=False)


@_diagnostic("")
def relative_q_at_age(found: Evidence, _scene: Scene) -> Figure:
    """Log relative catchability by year and age."""
    table, years, ages = found.relative_q, found.stock.years.astype(float), found.ages.astype(float)
    return bubbles("By age, in logs", years, ages, table, signed=True)


def _all_verdicts(scene: Scene) -> dict[str, Any]:
    model: Diagnostics = scene.model
    verdicts = list(model.verdicts().values())
    alarms = sum(verdict.state == "alarm" for verdict in verdicts)
    heading = f"Verdicts: {alarms or 'no'} {'alarm' if alarms == 1 else 'alarms'}"
    return {"verdicts": verdicts, "marks": _MARKS, "heading": heading}


def _one_verdict(key: str, scene: Scene) -> dict[str, Any]:
    model: Diagnostics = scene.model
    return {"verdict": model.verdicts()[key], "marks": _MARKS}


def _in_full(key: str) -> Words:
    return Words(f"verdict {key}", _HERE / "verdict.html", partial(_one_verdict, key), _STYLESHEET)


_OVERVIEW = Words("verdicts", _HERE / "verdicts.html", _all_verdicts, _STYLESHEET)
_DRAWS = {
    "performance": (performance,),
    "relative_f": (relative_f, vpa_f),
    "calm": (calm, calm_year_classes),
    "interaction": (interaction,),
    "right_left": (right_left,),
    "q_window": (q_window, q_window_f),
    "outliers": (outliers,),
    "relative_q": (relative_q, relative_q_at_age),
}
_TABS: dict[str, tuple[Draw | Words | str, ...]] = {
    title: (*_DRAWS[key], _in_full(key)) for key, (title, *_) in EXPLANATIONS.items()
}
PLOTS.add(Diagnostics, Plots(vpa_stock, _TABS, first_tab="Relative q", overview=_OVERVIEW))
