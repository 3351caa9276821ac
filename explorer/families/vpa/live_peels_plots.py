"""The peels of a tuned assessment, drawn again as its sliders move."""

from dataclasses import replace

from explorer.families.vpa.live_peels import latest_peels, live_peels
from explorer.plotting.figure import Draw, Figure, Scene
from explorer.studies.plots import retrospective

# Iterations times cells of the full run, with its fixed costs counted as iterations. Beyond this
# its peels take over about 50 ms.
_MOST_WORK, _FIXED = 15_000, 15


def _figure(scene: Scene, name: str) -> Figure:
    model = scene.model
    found, fresh = latest_peels(model)
    work = (model.solution().iterations + _FIXED) * model.inputs().catch.size
    if waits := scene.on_event_loop and not fresh and work > _MOST_WORK:
        if found is None or name not in found.series:
            words = "Assessing the earlier years…"
            return Figure("Peels", "Year", "", [], placeholder=words, slow_work=live_peels)
    else:
        found = live_peels(model)
    if found.series[name].shape[1] == 1:
        words = " ".join(found.warnings) or "There are too few years to take any off."
        return Figure("Peels", "Year", "", [], placeholder=words)
    true = model.data.about.true_series.get(name) if scene.revealed else None
    note = "Updating…" if waits else " ".join(found.warnings)
    return replace(
        retrospective.figure(found, name, true), note=note, slow_work=live_peels if waits else None
    )


def peeled_f(scene: Scene) -> Figure:
    return _figure(scene, "mean_f")


def peeled_stock(scene: Scene) -> Figure:
    return _figure(scene, scene.model.stock_measure())


TABS: dict[str, tuple[Draw | str, ...]] = {"Peels": (peeled_f, peeled_stock)}
