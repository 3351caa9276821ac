"""The input curves of any model that has a life history."""

from explorer.plotting.figure import MODEL, SERIES, Figure, Layer, Scene, with_unit


def growth(scene: Scene) -> Figure:
    model, life = scene.model, scene.model.current_schedule()
    label = with_unit("Length", model.growth.unit("{length}"))
    return Figure(
        "Length at age", "Age (years)", label, [Layer("line", model.ages(), life.length[0])]
    )


def weight(scene: Scene) -> Figure:
    layers = [Layer("line", scene.model.ages(), scene.model.current_schedule().weight[0])]
    return Figure("Weight at age", "Age (years)", "Weight (kg)", layers)


def ogives(scene: Scene) -> Figure:
    ages, life = scene.model.ages(), scene.model.current_schedule()
    layers = [
        Layer("line", ages, life.maturity[0], SERIES[0], "Mature", True),
        Layer("line", ages, life.selectivity[0], MODEL, "Selected"),
    ]
    return Figure("Ogives", "Age (years)", "Share", layers, y_range=(0, 1.05))


CURVES = (growth, weight, ogives)
