"""Plots for the steady-state length model."""

import numpy as np

from explorer.core.model import Values
from explorer.core.plots import registry
from explorer.families.lengths.steady import SteadyStateLength
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
)

_LENGTH = "Length (cm)"


def fit(scene: Scene) -> Figure:
    """The pooled lengths, observed and predicted."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length, observed = model.column("length"), model.column("observed")
    per = np.diff(edges) / np.diff(edges).min()  # so that a wide class does not look like a mode
    return Figure(
        "Observed and predicted lengths",
        _LENGTH,
        f"Fish per {np.diff(edges).min():g} cm",
        [
            Layer("bars", length, observed / per, FAINT, "Observed"),
            Layer(
                "line",
                length,
                model.column("predicted") / per,
                MODEL,
                "Model",
                track="predicted" if np.allclose(per, 1) else "",
            ),
        ],
        note=model.unreached(),
    )


def mortality(scene: Scene) -> Figure:
    """M, F and Z at each length."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length = np.linspace(edges[0], edges[-1], 200)
    natural, fishing, selected = (rate[0] for rate in model.rates(length, Values(model)))
    top = 1.15 * (natural + fishing)[selected >= min(0.5, selected.max())].max()
    return Figure(
        "Mortality by length",
        _LENGTH,
        "Rate (per year)",
        [
            Layer("line", length, natural + fishing, GUIDE, "Z", True, 1.3),
            Layer("line", length, natural, SERIES[0], "M", track="natural_mortality"),
            Layer("line", length, fishing, MODEL, "F"),
        ],
        y_range=(0, float(f"{top:.2g}")),
    )


def ogives(scene: Scene) -> Figure:
    """Selectivity at length of the sample and of the fishery."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length = np.linspace(edges[0], edges[-1], 200)
    _, fishing, selected = (rate[0] for rate in model.rates(length, Values(model)))
    layers = [
        Layer("line", length, selected, SERIES[0], "Sample", True),
        Layer("line", length, fishing / model.fishing_mortality, MODEL, "Fishery"),
    ]
    return Figure("Ogives", _LENGTH, "Share selected", layers, y_range=(0, 1.05))


def residuals(scene: Scene) -> Figure:
    """Pearson residuals by length."""
    points = scene.model.column("length"), scene.model.column("residual")
    layers = [Layer("stems", *points, OBSERVED, alpha=0.5), Layer("points", *points, OBSERVED)]
    title = "Residuals: a run beyond ±2 is often a strong or weak year class"
    return Figure(title, _LENGTH, "Standard deviations", layers)


def yearly(scene: Scene) -> Figure:
    """F in each year that has a harvest index."""
    model: SteadyStateLength = scene.model
    title = "F shared among the years by the harvest index"
    years, _, fishing = (column.values for column in model.yearly())
    if not len(years):
        words = "With lengths by year, give each year's landings over survey biomass in F by year."
        return Figure(title, "Year", "F (per year)", [], placeholder=words)
    ends = np.array([years[0] - 0.5, years[-1] + 0.5])
    layers = [
        Layer("bars", years, fishing, MODEL, "F in the year"),
        Layer("line", ends, [model.fishing_mortality] * 2, GUIDE, "Steady state", True, 1.3),
    ]
    return Figure(title, "Year", "F (per year)", layers, years=True)


PLOTS = Plots(
    fit,
    {"Mortality": (mortality, ogives), "Residuals": (residuals,), "F by year": (yearly, "yearly")},
    first_tab="Mortality",
    surface=("fishing_mortality", "l_inf_sd"),
)


registry.PLOTS.add(SteadyStateLength, PLOTS)
