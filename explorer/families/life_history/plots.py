"""The input curves of any model that has a life history."""

from explorer.families.life_history.schedules import LifeHistory
from explorer.plotting.figure import MODEL, SERIES, Figure, Layer, Scene


def growth(scene: Scene) -> Figure:
    """Length at age."""
    life: LifeHistory = scene.model.life_history
    layers = [Layer("line", life.ages, life.current_schedule().length[0])]
    return Figure("Length at age", "Age (years)", "Length (cm)", layers)


def weight(scene: Scene) -> Figure:
    """Weight at age."""
    life: LifeHistory = scene.model.life_history
    layers = [Layer("line", life.ages, life.current_schedule().weight[0])]
    return Figure("Weight at age", "Age (years)", "Weight (kg)", layers)


def ogives(scene: Scene) -> Figure:
    """Maturity and selectivity at age."""
    life: LifeHistory = scene.model.life_history
    schedule = life.current_schedule()
    layers = [
        Layer("line", life.ages, schedule.maturity[0], SERIES[0], "Mature", True),
        Layer("line", life.ages, schedule.selectivity[0], MODEL, "Selected"),
    ]
    return Figure("Maturity and selectivity", "Age (years)", "Share", layers, y_range=(0, 1.05))


CURVES = (growth, weight, ogives)
