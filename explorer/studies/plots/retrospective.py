"""The findings of a retrospective analysis."""

import math
from collections.abc import Mapping

import pandas as pd

from explorer.plotting.figure import MODEL, SERIES, TRUTH, Figure, Layer, series_colour, with_unit
from explorer.studies.findings import Findings, Run, Table
from explorer.studies.retrospective import Peels

# Hurtado-Ferro et al. (2015), for the spawning biomass of longer-lived species.
_USUAL = -0.15, 0.20


def show(run: Run) -> Findings:
    """The peels, Mohn's rho, and each assessment's estimates."""
    peels = run.result
    labels = {name: track.label for name, track in peels.tracks.items()}
    names = [run.choose("Show", labels)] if len(labels) > 2 else list(labels)
    errors = peels.errors.rename(index=str).rename_axis("Data to")
    errors.loc["Mean (Mohn's rho)"] = pd.Series(peels.rho)
    words = {output.name: output.label for output in run.study.model.overview()}
    data = run.study.model.data
    known = data.about.true_series if run.revealed and data else {}
    return Findings(
        {
            "Peels": [figure(peels, name, known.get(name)) for name in names],
            "Mohn's rho": (
                Table(
                    "Each peel's last value, against the full assessment",
                    errors.rename(columns=labels),
                    list(labels.values()),
                    "For the biomass of a long-lived stock, a rho outside −0.15 to +0.20 is the "
                    "usual sign of a pattern (Hurtado-Ferro et al. 2015). A small rho does not "
                    "show that the assessment is right.",
                ),
            ),
            "Estimates": (
                Table(
                    "Each assessment", peels.estimates.rename(columns=words).rename_axis("Data to")
                ),
            ),
        },
        _in_words(peels, names[0]),
        warnings=peels.warnings,
    )


def _signed(rho: float) -> str:
    return f"{rho:+.3f}".replace("-", "−") if math.isfinite(rho) else "unknown"


def _in_words(peels: Peels, name: str) -> str:
    rho, label = peels.rho[name], peels.tracks[name].label
    if not math.isfinite(rho):
        return f"No peel gave a value of {label} to compare."
    verdict = (
        "That is within the usual range."
        if _USUAL[0] <= rho <= _USUAL[1]
        else "That is large: the model misses something, or the data hardly fix it."
    )
    return (
        f"{label}: Mohn's rho is {_signed(rho)}. On average, earlier assessments put their last "
        f"year {abs(rho):.1%} {'above' if rho > 0 else 'below'} what all the data now say. "
        + verdict
    )


def figure(peels: Peels, name: str, true: Mapping[int, float] | None) -> Figure:
    """One series from every assessment, and the truth if it is given."""
    track, table = peels.tracks[name], peels.series[name]
    years, layers = table.index.to_numpy(float), []
    for place, last in enumerate(table.columns[1:]):
        known, colour = table[last].dropna(), series_colour(place)
        label = str(last) if table.shape[1] <= len(SERIES) else ""
        layers += [
            Layer("line", years, table[last].to_numpy(), colour, size=1.5),
            Layer("points", known.index[-1:].to_numpy(), known.to_numpy()[-1:], colour, label),
        ]
    layers.insert(0, Layer("line", years, table.iloc[:, 0].to_numpy(), MODEL, "All years", size=3))
    if true:
        layers.append(Layer("line", list(true), list(true.values()), TRUTH, "Truth", True, 2))
    title = f"{track.label}: Mohn's rho {_signed(peels.rho[name])}"
    return Figure(title, "Year", with_unit(track.label, track.unit), layers, years=True)
