"""Each tool's work, and how its result is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from explorer.app.page.state import PageState
from explorer.app.page.what_if.form import Form
from explorer.core.model import Model
from explorer.inference.problem import Progress
from explorer.inference.words import rough
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, SERIES, Figure, Layer, with_unit
from explorer.studies.what_if.goal import Goal, seek
from explorer.studies.what_if.tables import sensitivity, vary

Shown = tuple[dict[str, Any], Figure | None]  # the values for a template, and any plot


@dataclass(frozen=True)
class Tool:
    """`ask` reads the form and gives the work to do on a copy of the model; `show` its result."""

    ask: Callable[[Form], partial[Any]]
    show: Callable[[PageState, Form, Any], Shown]
    follows_own_axes: bool = True


def _figure(
    state: PageState, form: Form, title: str, layers: list[Layer], **options: Any
) -> Figure:
    name, quantity = form.varied[0], form.quantity
    you = Layer("points", state.model.parameters[name], quantity.values, MODEL, "You", size=14)
    across = with_unit(state.label(name), state.axes[name].unit)
    up = with_unit(quantity.label, quantity.unit if len(quantity.label) < 20 else "")
    return Figure(title, across, up, [*layers, you], zero=False, **options)


def _ask_goal(form: Form) -> partial[Goal]:
    quantity = form.quantity.name
    target = form.number(f"goal {quantity}")
    return partial(seek, quantity=quantity, target=target, by=form.varied[0])


def _show_goal(state: PageState, form: Form, goal: Goal) -> Shown:
    axis, (x, y) = state.axes[goal.parameter], goal.scan
    ends = [*state.span(goal.parameter), *goal.solutions[:4]]
    near = (min(ends) <= x) & (x <= max(ends))
    near[:-1] |= near[1:].copy()
    near[1:] |= near[:-1].copy()
    x, y, targets = x[near], y[near], [goal.target] * len(goal.solutions)
    # A quantity that soars at the edge of the possible must not flatten the rest of its curve.
    usual = np.interp(axis.grid(x[0], x[-1], 21)[1:-1], x, y)
    layers = [
        Layer("line", x, y, OBSERVED, size=2, framed=False),
        Layer("line", np.full(len(usual), x[0]), usual, alpha=0),
        Layer("line", x[[0, -1]], [goal.target] * 2, GUIDE, "Goal", True, 1.3),
        Layer("points", goal.solutions, targets, SERIES[0], "Solution", size=13, marker="diamond"),
    ]
    options = {"x_range": (x[0], x[-1]), "log_x": axis.log} if x[0] < x[-1] else {}
    there = bool(np.isclose(goal.value, state.model.parameters[goal.parameter], 1e-9, 0))
    values = {
        "goal": goal,
        "symbol": axis.symbol,
        "there": there,
        "movable": bool(np.isfinite(goal.value)) and not there,
    }
    return values, _figure(state, form, "With the others held", layers, **options)


def _ask_table(form: Form) -> partial[pd.DataFrame]:
    values = {name: form.steps(name).tolist() for name in form.varied}
    return partial(vary, quantity=form.quantity.name, values=values)


def _show_table(state: PageState, form: Form, table: pd.DataFrame) -> Shown:
    names, x = form.varied, table.index.to_numpy(float)
    now = [state.model.parameters[name] for name in names]
    column: int | None
    if len(names) == 1:
        layers = [
            Layer("line", x, table.iloc[:, 0].to_numpy(), OBSERVED, size=2),
            Layer("points", x, table.iloc[:, 0].to_numpy(), OBSERVED, size=6),
        ]
        title, column = "With the others held", 0
    else:
        some = np.unique(np.linspace(0, table.shape[1] - 1, len(SERIES)).round().astype(int))
        layers = [
            Layer("line", x, table.iloc[:, i].to_numpy(), colour, rough(table.columns[i]), size=2)
            for i, colour in zip(some, SERIES, strict=False)
        ]
        title, column = f"By {state.axes[names[1]].symbol}", _nearest(table.columns, now[1])
    values = {
        "quantity": form.quantity,
        "symbols": [state.axes[name].symbol for name in names],
        "columns": table.columns.tolist(),
        "rows": list(zip(table.index.tolist(), table.to_numpy().tolist(), strict=True)),
        "nearest": (_nearest(table.index, now[0]), column),
    }
    return values, _figure(state, form, title, layers)


def _nearest(side: pd.Index, value: float) -> int | None:
    values = side.to_numpy(float)
    return int(np.abs(values - value).argmin()) if values[0] <= value <= values[-1] else None


def _ask_sensitivity(form: Form) -> partial[tuple[float, pd.DataFrame]]:
    return partial(_ranked, quantity=form.quantity.name, percent=form.number("percent"))


def _ranked(
    model: Model, quantity: str, percent: float, progress: Progress
) -> tuple[float, pd.DataFrame]:
    return model.quantities[quantity], sensitivity(model, quantity, percent, progress)


def _show_sensitivity(state: PageState, form: Form, ranked: tuple[float, pd.DataFrame]) -> Shown:
    now, table = ranked
    changes = table[["at_low", "at_high"]] - now
    bars = (50 * changes / changes.abs().max().max()).fillna(0).round(1)
    inert = (table["swing"] == 0) & changes.notna().all(axis=1)
    values = {
        "quantity": form.quantity,
        "now": now,
        "rows": [
            (state.label(name), table.loc[name].to_dict(), bars.loc[name].tolist())
            for name in table.index[~inert]
        ],
        "inert": [state.label(name) for name in table.index[inert]],
    }
    return values, None


TOOLS = {
    "goal": Tool(_ask_goal, _show_goal),
    "table": Tool(_ask_table, _show_table, follows_own_axes=False),
    "sensitivity": Tool(_ask_sensitivity, _show_sensitivity),
}
