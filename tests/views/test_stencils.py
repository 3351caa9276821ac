"""Plots are copies of shared parts, so one page's must never show in another's."""

import numpy as np
import panel as pn
from bokeh.document import Document

from explorer.plotting.figure import Figure, Layer
from explorer.views.live_plot import LivePlot


def figure(top):
    layers = [Layer("image", (1, 2), (1, 2), z=np.eye(2)), Layer("line", [1, 2], [1, top])]
    return Figure("", "x", f"up to {top}", layers, log_x=True, scale={0.5: str(top)})


def drawn(top):
    plot, document = LivePlot(), Document()
    plot.show(figure(top))
    document.add_root(plot.pane.get_root(document))
    return plot, plot._drawings[0], document


def test_two_plots_of_one_structure_share_nothing():
    (plot, one, first), (_, other, second) = drawn(2), drawn(3)
    assert not {model.id for model in first.models} & {model.id for model in second.models}
    plot.show(figure(9))
    for drawing, top in ((one, 9), (other, 3), (drawn(4)[1], 4)):
        assert list(drawing.sources[1].data["y"]) == [1, top]
        assert drawing.figure.yaxis[0].axis_label == f"up to {top}"
        assert drawing.figure.right == [drawing.colour_bar]
        assert drawing.colour_bar.major_label_overrides == {0.5: str(top)}
        assert drawing.colour_bar.color_mapper is drawing.figure.renderers[0].glyph.color_mapper


def test_a_band_comes_and_goes_in_the_plot_that_is_there():
    line, band = Layer("line", [1, 2], [3, 4]), Layer("band", [1, 2], [2, 3], z=[4, 5])
    live = LivePlot()
    live.show(Figure("", "x", "y", [band, line]))
    root = pn.Column(live.pane).get_root(Document())
    (plot,) = root.children

    def heights(*layers):
        live.show(Figure("", "x", "y", layers))
        return [list(one.data_source.data["y"]) for one in root.children[0].renderers]

    assert heights(line) == [[], [3, 4]]
    assert heights(band, line) == [[2, 3, 5, 4], [3, 4]]
    assert root.children == [plot]
    assert heights(line, band) == [[3, 4], [2, 3, 5, 4]]
