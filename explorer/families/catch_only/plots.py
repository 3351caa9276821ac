"""The viable trials, and how much of the status is the range that was given."""

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.families.catch_only.model import CatchOnly
from explorer.plotting.figure import (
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
    fan,
    with_unit,
)

_MOST_POINTS = 400  # of each kind, on the plane
_FEWEST = 20  # trials within a range, for it to be drawn
_GIVEN, _DEPLETION = SERIES[0], "Depletion (share of K left)"


def depletion(scene: Scene) -> Figure:
    """The viable trials by year, between the two ranges that they were made to meet."""
    model: CatchOnly = scene.model
    years, paths = model.calendar(), model.viable().paths
    gates = [*model.ends("start"), np.nan, *model.ends("final")]
    layers = [
        *fan(years, paths if len(paths) else np.full((1, len(years)), np.nan)),
        Layer("line", years[[0, -1]], [0.5, 0.5], GUIDE, "At MSY", True, 1.5),
        Layer("line", years[[0, 0, 0, -1, -1]], gates, _GIVEN, "Your ranges", size=6),
    ]
    about = model.data.about
    if scene.revealed and (true := about.true_series.get("biomass")) and "K" in about.truth:
        shares = np.array(list(true.values())) / about.truth["K"]
        layers.append(Layer("line", list(true), shares, TRUTH, "Truth", True))
    note = model.infeasible_reason() or ""
    return Figure("The viable trials", "Year", _DEPLETION, layers, years=True, note=note)


def pairs(scene: Scene) -> Figure:
    """Some of the trials on the plane of r and K, by what became of them."""
    model: CatchOnly = scene.model
    viable = model.viable()
    every, final = viable.first_round, viable.first_round.final[:_MOST_POINTS]
    outside = (final > 0) & ((final <= viable.final[0]) | (final > viable.final[1]))
    kinds = (
        ("Ran out", every, np.flatnonzero(final == 0), GUIDE),
        ("Outside your range", every, np.flatnonzero(outside), FAINT),
        ("Viable", viable.trials, viable.rows[:_MOST_POINTS], MODEL),
    )
    layers = [
        Layer("points", trials.r[rows], trials.K[rows], colour, label, size=4)
        for label, trials, rows, colour in kinds
    ]
    r = np.array(model.ends("r"))
    layers.append(Layer("line", r, 4 * viable.medians["msy"] / r, OBSERVED, "Same MSY", True, 1.5))
    size = with_unit("K", model.unit("{catch}"))
    title = "Viable pairs of r and K"
    return Figure(title, "r (per year)", size, layers, zero=False, log_x=True, log_y=True)


def handed_back(scene: Scene) -> Figure:
    """The estimate of depletion, were a range of the same width put anywhere else."""
    model: CatchOnly = scene.model
    viable = model.viable()
    half, final = abs(np.ptp(viable.final)) / 2, np.sort(viable.first_round.final)
    middles = np.linspace(half, 1 - half, 25)
    first, last = (np.searchsorted(final, middles + side, "right") for side in (-half, half))
    low, middle, high = (
        np.where(
            last - first >= _FEWEST,
            final[(first + share * (last - first - 1)).astype(int) % len(final)],
            np.nan,
        )
        for share in (0.025, 0.5, 0.975)
    )
    layers = [
        Layer("band", middles, low, MODEL, "95%", alpha=0.18, z=high),
        Layer("line", [0, 1], [0, 1], _GIVEN, "What you put in", True, 1.5),
        Layer("line", middles, middle, MODEL, "What comes out"),
        Layer("points", [np.mean(viable.final)], [viable.medians["depletion"]], OBSERVED, "You"),
    ]
    title, x = "The answer follows your range", "Middle of your range of final depletion"
    return Figure(title, x, "Estimated depletion", layers, (0, 1), (0, 1))


def catches(scene: Scene) -> Figure:
    """The catches, against the median and the central 95% of the viable trials' MSY."""
    model: CatchOnly = scene.model
    years = model.data["year"]
    layers = [Layer("bars", years, model.data["catch"], FAINT, "Catch")]
    if not model.missing:
        low, msy, high = ([value] * 2 for value in model.viable().percentiles["msy"])
        layers.append(
            Layer("band", years[[0, -1]], low, MODEL, "95% of trials", alpha=0.18, z=high)
        )
        layers.append(Layer("line", years[[0, -1]], msy, MODEL, "MSY"))
    axis = with_unit("Catch", model.unit("{catch}"))
    return Figure("Catches and MSY", "Year", axis, layers, years=True)


_TAB = "Status and MSY"
PLOTS.add(
    CatchOnly,
    Plots(depletion, {_TAB: (handed_back, catches)}, side=pairs, first_tab=_TAB, by_eye=False),
)
