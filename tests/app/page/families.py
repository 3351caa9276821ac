"""One model of each family. Models that share their plots differ only in numbers."""

from explorer.core.catalogue import CATALOGUE
from explorer.core.plots.registry import plots_for


def families():
    plots = {key: plots_for(kind()) for key, kind in reversed([*CATALOGUE.items()])}
    return sorted({id(shared): key for key, shared in plots.items()}.values())
