"""The findings of a scan of shrinkage: outliers, bias and scatter against its CV."""

from functools import partial

import numpy as np
import pandas as pd

from explorer.core.plottable import FIGURES, Figures
from explorer.families.vpa.shrinkage_scan import (
    CVS,
    QUANTITIES,
    REFERENCES,
    UNSHRUNK,
    Scan,
    ShrinkageScan,
)
from explorer.inference.revisions import OUTLIER
from explorer.plotting.figure import (
    GUIDE,
    OBSERVED,
    Figure,
    Layer,
    series_colour,
    series_marker,
)
from explorer.studies.findings import Findings, Offer, Run, Table
from explorer.studies.tabs import OFFERS

_WORDS = {
    "outliers_percent": "Outliers (%)",
    "bias": "Bias",
    "scatter": "Scatter",
    "root_mean_square": "Root mean square",
}
_ERROR = "100 ln(estimate / reference)"
_PLACES = np.arange(len(CVS) + 1.0)  # evenly spaced, so that the unshrunk run can stand last


def _cv(cv: float) -> str:
    return "Unshrunk" if cv == UNSHRUNK else f"{cv:g}"


def show(run: Run) -> Findings:
    """The plots and tables of a finished scan, for the page."""
    scan, simulated = run.result, run.study.stock != "own"
    known = scan.references if simulated or run.revealed else ["last"]
    quantity, reference = run.choose("Errors in", QUANTITIES), "last"
    if len(known) > 1:
        reference = run.choose("Against", {name: REFERENCES[name] for name in known}, "truth")
    cv = float(run.choose("By age at CV", {str(cv): _cv(cv) for cv in (*CVS, UNSHRUNK)}, "0.5"))
    form = scan.forms[0]
    if len(scan.forms) > 1:
        form = run.choose("By age for", {name: name for name in scan.forms})
    scores = scan.scores(quantity, reference)
    listing = scores.rename(index=_cv, level="cv").rename(columns=_WORDS).reset_index()
    counts = scan.frequencies(cv, quantity, reference, form).rename(columns=_WORDS)
    shrunk = "unshrunk" if cv == UNSHRUNK else f"CV {cv:g} ({form.lower()})"
    return Findings(
        {
            "Bias and scatter": [figure(scores, "bias"), figure(scores, "scatter")],
            "Outliers": [figure(scores, "outliers_percent"), figure(scores, "root_mean_square")],
            "Scores": [
                Table(
                    f"{QUANTITIES[quantity]}: {_ERROR}, over all ages",
                    listing.rename(columns={"form": "Form", "cv": "CV"}),
                    note=f"An outlier is beyond ±{OUTLIER}. Bias is the mean, and scatter the "
                    "standard deviation about it.",
                )
            ],
            "By age": [
                Table(f"Runs in each range of {_ERROR}: {shrunk}", counts.rename_axis("Age"))
            ],
        },
        _in_words(scores, quantity, reference, simulated),
        warnings=scan.warnings,
    )


def _in_words(scores: pd.DataFrame, quantity: str, reference: str, simulated: bool) -> str:
    errors = scores["root_mean_square"].dropna()
    if errors.empty:
        return "No peel gave an estimate to compare."
    (form, cv), none = errors.index[int(errors.argmin())], scores["root_mean_square"].iloc[-1]
    least = f"with no shrinkage: {none:.1f}"
    if cv != UNSHRUNK:
        unshrunk = f", against {none:.1f} unshrunk" if np.isfinite(none) else ""
        which = f" ({form.lower()})" if len(scores.index.unique("form")) > 1 else ""
        least = f"at a CV of {cv:g}{which}: {errors.min():.1f}{unshrunk}"
    caution = " The last run is itself shrunk, and need not be right."
    return (
        f"{QUANTITIES[quantity]}{' of simulated stocks' if simulated else ''}, against "
        f"{REFERENCES[reference].lower()}: the root mean square error is least {least}."
        + (caution if reference == "last" else "")
    )


def figure(scores: pd.DataFrame, name: str) -> Figure:
    """One column of a scan's scores against the CV, with a line for each form."""
    forms = scores.index.unique("form")
    rows = scores[name].to_numpy().reshape(len(forms), -1)
    layers = [
        Layer("line", _PLACES[[0, -1]], [0, 0], GUIDE, size=1),
        Layer("line", _PLACES[[0, -1]], rows[0, [-1, -1]], OBSERVED, dashed=True, size=1),
    ]
    for place, (form, values) in enumerate(zip(forms, rows[:, :-1], strict=True)):
        colour, marker = series_colour(place), series_marker(place)
        label = form if len(forms) > 1 else "Shrunk"
        layers += [
            Layer("line", _PLACES[:-1], values, colour, size=2),
            Layer("points", _PLACES[:-1], values, colour, label, marker=marker),
        ]
    layers.append(Layer("points", _PLACES[-1:], rows[0, -1:], OBSERVED, "Unshrunk", size=10))
    return Figure(
        _WORDS[name],
        "Shrinkage CV (strong to weak)",
        f"Beyond ±{OUTLIER} (%)" if name == "outliers_percent" else "100 ln(ratio)",
        layers,
        x_range=(-0.4, len(CVS) + 0.6),
        x_ticks=dict(zip(_PLACES.tolist(), (*map(_cv, CVS), "None"), strict=True)),
    )


OFFER = Offer(ShrinkageScan, show, hidden=ShrinkageScan.hidden)


def _of_scan(scan: Scan) -> Figures:
    def draw(score: str, quantity: str, reference: str) -> Figure:
        return figure(scan.scores(quantity, reference), score)

    return {
        f"{score} {quantity} {reference}": partial(draw, score, quantity, reference)
        for reference in scan.references
        for quantity in QUANTITIES
        for score in ("root_mean_square", "bias", "scatter", "outliers_percent")
    }


FIGURES.add(Scan, _of_scan)


OFFERS.add(OFFER, (31, "Retrospective"))
