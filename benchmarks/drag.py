"""A continuous drag beside Shiny's, and the CPU that one move costs on the age-structured page."""

import sys
import time
from dataclasses import dataclass

import numpy as np
from playwright.sync_api import Browser

from benchmarks import moves
from benchmarks.release import RELEASE, released
from benchmarks.slider import shiny_slider
from benchmarks.targets import report

PICTURES, LAG, OVER_SHINY, CHEAPER = 20, 0.1, 3, 5
SECONDS = 3
PAGES = {
    "Schaefer": ("schaefer", "r"),
    "Growth": ("von-bertalanffy", "k"),
    "Shrinkage": ("shrinkage", "tau2"),
    "Growth, off the surface's axes": ("von-bertalanffy", "t0"),
}

_REACH = 40  # pixels
_PATH = [0, 1, 0, 1, 0, 1, 0, 0.75]  # of the reach, at equal times: about 90 pixels a second
_TICK = 1 / 60  # seconds between a mouse's reports
_REST = 0.4  # seconds without work, which is longer than any that a server puts off


@dataclass(frozen=True)
class Drag:
    """Pictures a second in the main plot, and seconds from the hand's stop to the last of them.

    `settled` is the same for every plot, which includes a surface that has to be computed again.
    """

    rate: float
    lag: float
    settled: float


class Hand:
    """Drags a `slider` to and fro, without waiting for the server's answers."""

    def __init__(self, slider: moves.Slider) -> None:
        self._slider, self._page = slider, slider.page
        plots = [part for name, part in slider.parts.items() if name.endswith("plot")]
        self._probe = moves.probe("drag.js", plots)

    def drag(self) -> Drag:
        (x, y), mouse = self._slider.grip, self._page.mouse
        mouse.move(x, y)
        mouse.down()
        self._rest()
        self._probe.evaluate("probe => probe.arm()")
        began, done = time.monotonic(), 0.0
        while done < 1:
            time.sleep(_TICK - (time.monotonic() - began) % _TICK)
            done = (time.monotonic() - began) / SECONDS
            end = x + _REACH * float(np.interp(done, np.linspace(0, 1, len(_PATH)), _PATH))
            mouse.move(end, y)
        left = self._rest()
        found = self._probe.evaluate("probe => probe.result()")
        mouse.move(end - 5, y)
        nudged = self._rest()
        mouse.move(end, y)
        if nudged == left or self._rest() != left:
            raise RuntimeError(f"A drag left {self._page.url} unlike a single move to its end.")
        mouse.move(x, y)
        mouse.up()
        self._rest()
        stopped, main = found["stopped"], np.array(found["pictures"][0])
        last = max(times[-1] for times in found["pictures"] if times)
        lags = np.maximum([main[-1] - stopped, last - stopped], 0) / 1000
        return Drag(1000 * (main <= stopped).sum() / stopped, *lags)

    def _rest(self) -> list[str]:
        """The main plot's data and every table, once the server has nothing left to do."""
        moves.wait_until_idle(self._slider.server, self._page, _REST)
        return self._probe.evaluate("probe => probe.contents()")


def drag_once(slider: moves.Slider) -> Drag:
    """Its page is then closed."""
    with slider.page:
        return Hand(slider).drag()


def cpu_after_a_move(browser: Browser, server: moves.Server) -> float:
    """Seconds, with those of the workers, from a move until the server is at rest again."""
    slider = moves.workbench_slider(browser, server, "age-structured-production", "recruitment")
    (x, y), page, used = slider.grip, slider.page, []
    page.mouse.move(x, y)
    page.mouse.down()
    for offset in (3, 6, 9, 12, 9, 6, 3, 0):
        before = server.cpu()
        page.mouse.move(x + offset, y)
        moves.wait_until_idle(server, page, _REST)
        used.append(server.cpu() - before)
    page.close()
    return float(np.mean(used[2:]))  # the first may start a worker


def main() -> int:
    with moves.chromium() as browser:
        with moves.shiny_server() as server:
            shiny = drag_once(shiny_slider(browser, server, "?debounce=off"))
        with moves.explorer_server() as server:
            ours = {
                name: drag_once(moves.workbench_slider(browser, server, *page))
                for name, page in PAGES.items()
            }
            cpu = cpu_after_a_move(browser, server)
        with released() as tree, moves.explorer_server(tree=tree) as server:
            cpu_before = cpu_after_a_move(browser, server)

    print(f"{f'A drag of {SECONDS} s':<32}{'pictures/s':>12}{'lag, ms':>10}{'all plots, ms':>15}")
    for name, one in (ours | {"Shiny, debounce bypassed": shiny}).items():
        print(f"{name:<32}{one.rate:12.1f}{1000 * one.lag:10.0f}{1000 * one.settled:15.0f}")
    print(
        f"\nThe aim is {PICTURES} a second and {LAG:g} s, or else {OVER_SHINY} times Shiny's rate."
    )
    met = []
    for name, one in ours.items():
        if one.rate >= PICTURES and one.lag <= LAG:
            met.append(report(f"{name}: lag after a drag", one.lag, most=LAG, unit="s"))
        else:
            met.append(report(f"{name}: pictures over Shiny's", one.rate / shiny.rate, OVER_SHINY))
    print(f"\nCPU after an age-structured move: {cpu:.3f} s, and {cpu_before:.3f} s at {RELEASE}")
    met.append(report("An age-structured move, less CPU than released", cpu_before / cpu, CHEAPER))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
