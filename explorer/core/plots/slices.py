"""What stands in for the surface when a model has a single parameter."""

import numpy as np

from explorer.inference.problem import Space
from explorer.plotting.figure import MODEL, OBSERVED, Figure, Layer, Scene


def objective_line(scene: Scene) -> Figure:
    model = scene.model
    (name,), problem = model.estimable(), model.problem()
    axis, likelihood = problem.axes[name], problem.likelihood
    x = axis.grid(min(axis.span[0], axis.value), max(axis.span[1], axis.value), 120)
    y = likelihood.objective(Space(problem, [name]).nll(axis.scaled(x)[:, None]))
    return Figure(
        f"{likelihood.label} against the one parameter",
        axis.title,
        likelihood.label,
        [
            Layer("line", x, np.where(np.isfinite(y), y, np.nan), OBSERVED, size=2),
            Layer("points", axis.value, model.quantities[likelihood.name], MODEL, "You", size=17),
        ],
        x_range=(x[0], x[-1]),
        zero=False,
        log_x=axis.log,
    )
