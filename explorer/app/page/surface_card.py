"""The surface on the page: you are here, the best fit, the 95% contour, and tap to move."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.app.page.card import Card
from explorer.app.page.component import PageComponent
from explorer.app.page.state import PageState
from explorer.core.plots.overlay import cloud
from explorer.core.plots.registry import awaiting_biology
from explorer.core.plots.shaded_surface import (
    ShadedSurface,
    compute_surface,
    opening_axes,
    search_path,
)
from explorer.inference.problem import MANY, Progress
from explorer.inference.surface import Window
from explorer.plotting.figure import MODEL, TRUTH, Figure, Layer, with_unit


class SurfaceOptions(PageComponent):
    """The heading of the surface, where its axes and manner are chosen."""

    def __init__(self, state: PageState, preferred: tuple[str, ...]) -> None:
        super().__init__(state)
        names, close = opening_axes(state.model, preferred)
        zoom = "close" if close else "whole"
        self._chosen = {"x": names[0], "y": names[1], "others": "held", "zoom": zoom}
        self.wanted = False  # whether a slow model's surface is to be drawn afresh

    @property
    def chosen(self) -> dict[str, str]:
        """The choice in each menu: "x", "y", "others" and "zoom"."""
        return dict(self._chosen)

    def on_draw(self) -> None:
        """Ask for a slow model's surface."""
        self.wanted = True

    def on_choose(self, name: str, value: str) -> None:
        """Choose `value` in the menu `name`. Choosing the other axis swaps the two."""
        if name in "xy" and value == self._chosen[other := "y" if name == "x" else "x"]:
            self._chosen[other] = self._chosen[name]
        self._chosen[name] = value


class SurfaceCard(Card):
    """Recomputes the surface only when something other than its own axes changes.

    For a fit `by_eye`, the best point and the contour round it wait until Fit has been pressed.
    """

    def __init__(
        self, state: PageState, preferred: tuple[str, ...] = (), by_eye: bool = False
    ) -> None:
        self._by_eye = by_eye
        self.options = SurfaceOptions(state, preferred)
        super().__init__(state, self.options, self._tapped)
        self.plot.handle = "You"
        self._surface: ShadedSurface | None = None
        self._subject: Any = None  # a surface of anything else must not stay on show
        self._view: Any = None
        self._asked: Any = None
        self._current = False  # whether the surface on show is the one that was last asked for
        self._window: Window | None = None  # None while a new one is being chosen

    def refresh(self) -> None:
        """Move the markers, and start on a new surface if this one no longer holds."""
        state, model, chosen = self.state, self.state.model, self.options.chosen
        if model.missing:
            self._subject = self._view = None
            state.jobs.cancel("surface")
            self.show(awaiting_biology(model))
            return
        x, y = chosen["x"], chosen["y"]
        others = [name for name in model.unknowns if name not in (x, y)]
        if len(others) >= MANY or not model.likelihood().calibrated or model.slow_fit:
            others = []
        names = [x, y, *(others if chosen["others"] == "refitted" else ())]
        if self._subject != (subject := (x, y, model.data, model.choices())):
            self._subject, self._surface = subject, None
        if self._view != (view := (subject, chosen["zoom"], names, state.epoch)):
            self._view, self._window, self._asked = view, None, None
            self.options.wanted = True
        elif self._window and self._window != (wider := self._widened(self._window, (x, y))):
            self._window, self._asked = wider, None
        stale = self._asked != (held := (model.held(*names), model.fitted_priors()))
        # Its job has been cancelled, or has failed.
        abandoned = not (stale or self._current or state.jobs.busy_with("surface"))
        if stale and model.slow_fit:  # another must be asked for
            self._asked = None
            state.jobs.cancel("surface")
        if (stale and not model.slow_fit) or ((stale or abandoned) and self.options.wanted):
            self._asked, self.options.wanted = held, False
            self._current = abandoned = False
            close = self._window is None and chosen["zoom"] == "close"
            window = self._window or (state.span(x), state.span(y))
            frozen = model.clone()

            def work(progress: Progress) -> Iterator[ShadedSurface]:
                return compute_surface(frozen, names, window, close, progress)

            lazy = self._surface is not None
            label = "Drawing the surface"
            at_rest = state.outruns("surface")
            state.jobs.start(
                "surface", label, work, self._receive, lazy, in_worker=True, at_rest=at_rest
            )
        waiting = abandoned or self._asked is None
        self.show(
            self._figure(x, y, set(names) == set(model.unknowns), waiting),
            "surface_heading",
            chosen=chosen,
            axes=[(name, state.axes[name].symbol) for name in model.estimable()],
            has_others=bool(others),
            waiting=waiting,
        )

    def _receive(self, surface: ShadedSurface) -> None:
        self._surface, self._current = surface, True
        self._window = surface.window if surface.settled else self._window

    def _widened(self, window: Window, names: tuple[str, str]) -> Window:
        """Once the marker leaves, open that side as far as its slider goes."""
        ends = []
        for name, (low, high) in zip(names, window, strict=True):
            value, span = self.state.model.parameters[name], self.state.span(name)
            value = max(value, span[0])  # zero is off a log scale, however wide
            slack = 1e-9 * abs(value)  # a window's ends have been through a logarithm and back
            ends.append(
                (span[0] if value < low - slack else low, span[1] if value > high + slack else high)
            )
        return ends[0], ends[1]

    def _tapped(self, x: float, y: float) -> None:
        chosen, state = self.options.chosen, self.state
        if all(low <= at <= high for at, (low, high) in zip((x, y), self.plot.ranges, strict=True)):
            values = {chosen["x"]: float(f"{x:.4g}"), chosen["y"]: float(f"{y:.4g}")}
            state.change(lambda: state.model.set(**values), self.plot.gesture)

    def _figure(self, x: str, y: str, whole: bool, waiting: bool) -> Figure:
        state, values = self.state, self.state.model.parameters
        surface = self._surface or ShadedSurface.blank((state.span(x), state.span(y)))
        across, down = state.axes[x], state.axes[y]
        truth = state.truth.get(x, np.nan), state.truth.get(y, np.nan)
        hidden = self._by_eye and state.fit is None
        answer = ShadedSurface.blank(surface.window) if hidden else surface
        layers = [
            surface.image(),
            *cloud(state.spread, x, y),
            answer.line(named=state.model.likelihood().calibrated and not hidden),
            *search_path(state.fit.steps if state.fit else {}, values, x, y),
            Layer(
                "points", *truth, TRUTH, "Truth" if state.truth else "", size=15, marker="diamond"
            ),
            Layer("points", values[x], values[y], MODEL, "You", size=17),
            replace(answer.star(whole), label="") if hidden else answer.star(whole),
        ]
        drawing = "" if self._current else "Redrawing…" if self._surface else "Drawing…"
        note = "Out of date: press Draw." if waiting else drawing
        return Figure(
            state.model.likelihood().label,
            with_unit(f"{across.label} {state.model.setting(x).symbol}", across.unit),
            with_unit(f"{down.label} {state.model.setting(y).symbol}", down.unit),
            layers,
            *surface.edges,
            log_x=across.log,
            log_y=down.log,
            scale=surface.scale,
            note=note,
        )
