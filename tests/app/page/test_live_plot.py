"""What a plot sends to the page."""

from typing import get_args, get_type_hints

import numpy as np
import pytest

from explorer.app.page import glyphs
from explorer.app.page.live_plot import LivePlot
from explorer.plotting.figure import Figure, Layer
from tests.app.page.plots import received

SHADE = np.linspace(0, 1, 100 * 100).reshape(100, 100)


def figure(top):
    layers = [Layer("image", (1, 2), (1, 2), z=SHADE), Layer("line", [1, 2], [1, top])]
    return Figure("", "x", f"up to {top}", layers, log_x=True, scale={0.5: str(top)})


def showing(figure):
    live = LivePlot()
    live.show(figure)
    return live


def test_two_plots_of_one_structure_share_a_skeleton_and_no_data():
    one, other = showing(figure(2)), showing(figure(3))
    one.show(figure(9))
    assert one.skeleton == other.skeleton
    for live, top in ((one, 9), (other, 3), (showing(figure(4)), 4)):
        plot = received(live)
        image, line = plot.renderers
        assert list(line.data_source.data["y"]) == [1, top]
        np.testing.assert_allclose(image.data_source.data["image"][0], SHADE, atol=1e-7)
        assert plot.yaxis[0].axis_label == f"up to {top}"
        assert plot.right[0].major_label_overrides == {0.5: str(top)}
        assert plot.right[0].color_mapper is image.glyph.color_mapper


def test_a_move_does_not_send_the_surface_again():
    live, sent = showing(figure(2)), []
    live.param.watch(lambda *events: sent.extend(events), ["skeleton", "small", "large"])
    live.show(figure(3))
    assert [event.name for event in sent] == ["small"]
    assert len(live.small) < len(live.large) / 5


def test_a_band_comes_and_goes_in_the_plot_that_is_there():
    line, band = Layer("line", [1, 2], [3, 4]), Layer("band", [1, 2], [2, 3], z=[4, 5])
    live = showing(Figure("", "x", "y", [band, line]))
    skeleton = live.skeleton

    def heights(*layers):
        live.show(Figure("", "x", "y", layers))
        return [list(one.data_source.data["y"]) for one in received(live).renderers]

    assert heights(line) == [[], [3, 4]]
    assert heights(band, line) == [[2, 3, 5, 4], [3, 4]]
    assert live.skeleton == skeleton
    assert heights(line, band) == [[3, 4], [2, 3, 5, 4]]


@pytest.mark.parametrize("kind", get_args(get_type_hints(Layer)["kind"]))
def test_each_kind_of_layer_fills_the_columns_that_its_glyph_reads(kind, caplog):
    z = {"text": ["a", "b"], "image": np.eye(2)}.get(kind, [5, 6])
    live = showing(Figure("", "x", "y", [Layer(kind, [1, 2], [3, 4], z=z)], log_y=True))
    (renderer,) = received(live).renderers
    assert set(renderer.data_source.data) == set(glyphs.COLUMNS[kind])
    renderer.document.validate()
    assert not caplog.records
