"""What the class sees of itself. It is given records alone, and shows none of their text."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.plotting.figure import MODEL, Figure, Layer
from explorer.teaching.classroom.outline import Question
from explorer.teaching.progress import Record


def votes(question: Question, records: Sequence[Record]) -> dict[str, int]:
    """How many predicted each option, in the lesson's order."""
    given = [replace(record, kind="prediction").first_answer for record in records]
    return {option: given.count(option) for option in question.options}


def scores(records: Sequence[Record]) -> list[float]:
    """The highest first, so that the order says nothing of whose each is."""
    return sorted((record.score for record in records if record.score is not None), reverse=True)


def fits(question: Question, records: Sequence[Record], revealed: bool) -> tuple[Figure, int, int]:
    """The surface with a dot for each fit, their number, and how many lie beyond its edges.

    Those are drawn at the edge. The best fit and its contour are drawn once they are `revealed`.
    """
    surface, names = question.surface, question.axes
    assert surface
    assert surface.x_range
    assert surface.y_range
    shared = (record.values for record in records if record.values.keys() >= set(names))
    points = np.reshape(sorted([values[name] for name in names] for values in shared), (-1, 2))
    low, high = np.transpose([surface.x_range, surface.y_range])
    x, y = np.clip(points, low, high).T
    beyond = int(((points < low) | (points > high)).any(axis=1).sum())
    image, *best = surface.layers
    layers = [image, Layer("points", x, y, MODEL, size=9), *(best if revealed else ())]
    return replace(surface, layers=layers), len(points), beyond
