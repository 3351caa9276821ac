"""What matplotlib draws with while a lesson runs: `plt.show()` opens no window on the server."""

from matplotlib.backends.backend_agg import FigureCanvasAgg

from explorer.teaching.figures import show_open_figures

FigureCanvas = FigureCanvasAgg


def show(*, block: bool | None = None) -> None:
    """Put the open figures on the lesson's page. Nothing waits, whatever `block` is."""
    show_open_figures()
