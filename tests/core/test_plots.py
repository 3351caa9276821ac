"""Plots are HoloViews overlays of the real data, which compose, save and follow their model."""

import gc
import pickle
import subprocess
import sys
import weakref
from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.models import GlyphRenderer, LogScale, Plot
from numpy.testing import assert_allclose, assert_array_equal

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from explorer.core.plots import surface
from explorer.core.plottable import figure_of
from explorer.plotting.elements import to_holoviews
from explorer.plotting.figure import MODEL, Figure, Layer
from tests.helpers import schaefer_stock


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setattr(surface, "_POINTS", 8)
    monkeypatch.setattr(surface, "_POINTS_IF_SLOW", 3)


def labelled(plot, label):
    (element,) = (one for one in plot if one.label == label)
    return element


def points(x, y):
    pairs = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float)
    return pairs[np.isfinite(pairs).all(axis=1)]


def assert_holds(plot, figure):
    """Every visible layer is there, in order, with its own numbers and label."""
    visible = [
        one
        for one in figure.layers
        if one.kind == "image" or (one.alpha and (one.label or len(points(one.y, one.y))))
    ]
    if not visible:
        assert " ".join(plot.Labels.I["text"][0].split()) == figure.placeholder
        return
    for element, layer in zip(plot, visible, strict=True):
        columns = [element.dimension_values(one) for one in element.dimensions()]
        if layer.kind == "image":
            assert_array_equal(element.dimension_values(2, flat=False), layer.values)
            continue
        assert element.label == layer.label
        if layer.kind == "boxes":
            columns = np.r_[columns[0], columns[2]], np.r_[columns[1], columns[3]]
        held, wanted = points(*columns[:2]), points(layer.x, layer.y)
        upright = len(wanted) == 2 and wanted[0, 0] == wanted[1, 0]
        if not layer.framed and (upright or layer.kind == "boxes"):  # a guide ends at the frame
            limits = plot.opts.get("plot", backend="bokeh").kwargs
            wanted[:, 1] = wanted[:, 1].clip(*limits["ylim"])
            wanted[:, 0] = wanted[:, 0] if upright else wanted[:, 0].clip(*limits["xlim"])
        assert_array_equal(held, wanted)
        if layer.kind in ("band", "text", "bubbles"):
            assert_array_equal(columns[2], layer.values if layer.kind == "bubbles" else layer.z)
        axes = [one.pprint_label for one in element.dimensions()[:2]]
        assert axes == [figure.x_label or "x", figure.y_label or "y"]


@pytest.fixture(scope="module")
def rendered():
    """The sorts of plot that have been rendered. Rendering takes far longer than converting."""
    return set()


def assert_every_plot_works(subject, rendered):
    assert subject.plots[0] == "main"
    for name in subject.plots:
        figure = figure_of(subject, name)
        plot = to_holoviews(figure)
        assert_holds(plot, figure)
        marks = frozenset((type(one), min(len(one), 2), bool(one.label)) for one in plot)
        axes = figure.log_x, figure.log_y, bool(figure.x_ticks), bool(figure.y_ticks)
        sort = marks, axes, len(plot) == 1
        if sort not in rendered:
            rendered.add(sort)
            drawn = hv.render(plot, backend="bokeh")
            assert len(drawn.renderers) == len(plot), name
            assert " ".join(drawn.title.text.split()).startswith(" ".join(figure.title.split()))
            assert isinstance(drawn.y_scale, LogScale) == figure.log_y
            legend = {item.label.value for one in drawn.legend for item in one.items}
            labels = {one.label for one in plot} - {""}
            if len(plot) == 1 and labels:
                assert f"({labels.pop()})" in " ".join(drawn.title.text.split()), name
            else:
                assert legend == labels, name


@pytest.mark.parametrize("key", CATALOGUE)
def test_every_plot_of_every_model_holds_its_figure(key, rendered, coarse, monkeypatch):
    # The search for the best point is tested below, and takes a minute over the large models.
    monkeypatch.setattr(surface, "aim", lambda _problem, _names, spans, *_: (None, spans))
    model = CATALOGUE[key]()
    assert ("surface" in model.plots) == (len(getattr(model, "estimable", tuple)()) > 1)
    assert_every_plot_works(model, rendered)


STUDIES = {
    "fit": lambda: fx.Fox().fit(),
    "run": lambda: fx.RCT3().fit(),
    "bootstrap": lambda: fx.Schaefer().bootstrap(20),
    "standard errors": lambda: fx.LengthWeight().standard_errors(50),
    "profile": lambda: fx.Schaefer().profile("msy"),
    "posterior": lambda: fx.Schaefer().posterior(200),
    "monte carlo": lambda: fx.Schaefer().monte_carlo(DOUBT, 20),
    "fast": lambda: fx.Schaefer().fast("msy", DOUBT, 65),
    "retrospective": lambda: fx.Schaefer().retrospective(2),
    "projection": lambda: fx.Schaefer().project(runs=20),
    "procedures": lambda: fx.Procedures(fx.Schaefer(), runs=5, assessment="shortcut").run(),
    "shrinkage": lambda: fx.ShrinkageScan(fx.LaurecShepherd(), peels=2).run(),
    "viability": lambda: fx.Porbeagle().viability(10, years=10),
    "grid": lambda: fx.StockReduction(recruitment_sd=0).grid(),
}
DOUBT = {"initial_depletion": fx.Prior.uniform(0.8, 1)}


@pytest.mark.parametrize("study", STUDIES)
def test_every_plot_of_every_result_holds_its_figure(study, rendered, coarse):
    result = STUDIES[study]()
    assert_every_plot_works(result, rendered)
    assert_holds(pickle.loads(pickle.dumps(result)).plot(), figure_of(result, "main"))


def test_the_main_plot_holds_the_users_data_and_the_sheets_prediction():
    frame = schaefer_stock()
    stock = fx.Schaefer(frame)
    plot = stock.plot()
    assert_array_equal(plot.Scatter.Observed["year"], frame["year"])
    assert_array_equal(plot.Scatter.Observed["index"], frame["index"])
    assert_array_equal(plot.Curve.Model["index"], stock.sheet["predicted"])
    assert plot.Curve.Model.opts.get("style").kwargs["color"] == MODEL


def test_dimensions_have_names_labels_and_units():
    x, y = fx.VonBertalanffy().plot().Curve.Model.dimensions()
    assert [(one.name, one.label, one.unit) for one in (x, y)] == [
        ("age", "Age", "years"),
        ("length", "Length", "cm"),
    ]


def test_the_surface_holds_the_objective_on_true_coordinates():
    stock = fx.Schaefer()
    plot, fit = stock.plot("surface"), stock.clone().fit()
    mesh = plot.QuadMesh.I
    r, k = (mesh.dimension_values(name, expanded=False) for name in ("r", "K"))
    table = stock.surface("r", "K", len(r), x_range=(r[0], r[-1]), y_range=(k[0], k[-1]))
    assert_allclose([r, k], [table.columns, table.index])
    assert_allclose(mesh.dimension_values("sse", flat=False), table, rtol=1e-6)
    assert_array_equal(plot.Scatter.You.array(), [[stock.r, stock.K]])
    assert_allclose(plot.Scatter.Best.array(), [[fit.parameters[n] for n in "rK"]], rtol=1e-4)
    contour = points(*labelled(plot, "95% contour").array().T)
    rises = [
        stock.set(r=x, K=y).quantities["nll"] - fit.quantities["nll"] for x, y in contour[::10]
    ]
    assert np.median(rises) == pytest.approx(3, abs=0.3)  # half of χ² with 2 degrees of freedom


def test_bubbles_and_the_isopleth_hold_values_and_not_sizes_or_shades():
    vpa = fx.VPA()
    catch = vpa.inputs().catch
    assert_array_equal(vpa.plot("catch_bubbles").Points.I["value"], catch[catch > 0])
    model = fx.PerRecruit()
    yields = model.plot("side").QuadMesh.I.dimension_values("yield_per_recruit", flat=False)
    assert_array_equal(yields, model.isopleth().yields)


def test_a_fit_shows_the_fitted_values_and_its_search_whatever_the_model_does_next(coarse):
    stock = fx.Schaefer()
    fit = stock.fit()
    predicted = stock.sheet["predicted"]
    stock.r = 0.9
    assert_array_equal(fit.plot().Curve.Model["index"], predicted)
    plot = fit.plot("surface")
    assert_array_equal(plot.Curve.Search.array(), fit.path[["r", "K"]])
    low, high = plot.QuadMesh.I.range("r")
    assert fit.path["r"].between(low, high).all()


def test_a_study_shows_its_own_numbers():
    spread = fx.Schaefer().bootstrap(40)
    band = labelled(spread.plot("band biomass"), "95%")
    assert_array_equal(band.array()[:, 1:], spread.bands["biomass"].table[["low", "high"]])
    assert set(labelled(spread.plot("r"), "95%").dimension_values(0)) == {*spread.intervals["r"]}


def test_a_workbook_plots_its_cells_or_says_how_to():
    cells = {"A1": 1, "A2": 2, "A3": 3, "B1": "=A1^2", "B2": "=A2^2", "B3": "=A3^2"}
    book = fx.Workbook.from_cells(cells)
    assert "choose Plot" in " ".join(book.plot().Labels.I["text"][0].split())
    (element,) = book.with_cells(plot="A1:B3").plot()
    assert_array_equal(element.array(), [[1, 1], [2, 4], [3, 9]])


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("name", ["Kobe", None, ["main"]])
def test_a_wrong_name_is_refused_with_the_right_ones(name, live):
    with pytest.raises(fx.InputError, match=r"'main', 'surface', 'biomass', 'kobe'"):
        fx.Schaefer().plot(name, live=live)


@pytest.mark.parametrize("words", ["{x}", "_hidden", "α (β)", "%", "2", "a.b c"])
def test_any_words_can_be_a_title_an_axis_or_a_label(words):
    layers = [Layer("line", [1, 2], [3, 4], label=words), Layer("points", [1], [3], label=words)]
    drawn = hv.render(to_holoviews(Figure(words, words, "", layers)), backend="bokeh")
    assert drawn.title.text == drawn.xaxis.axis_label == words
    assert [item.label.value for item in drawn.legend[0].items] == [words]


def test_words_stand_in_for_ticks():
    figure = Figure("", "x", "y", [Layer("points", [0, 1], [0, 1])], y_ticks={1: "b", 0: "a"})
    axis = hv.render(to_holoviews(figure), backend="bokeh").yaxis[0]
    assert [axis.major_label_overrides[tick] for tick in axis.ticker.ticks] == ["a", "b"]
    years = hv.render(to_holoviews(replace(figure, years=True)), backend="bokeh").xaxis[0]
    assert years.ticker.min_interval == 1


def earlier_and_larger():
    frame = schaefer_stock()
    return frame.assign(year=frame["year"] - 100, catch=frame["catch"] * 1000)


@pytest.mark.slow
def test_plots_side_by_side_keep_their_own_axes_and_save(tmp_path, coarse):
    one, other = fx.Schaefer(schaefer_stock()), fx.Fox(earlier_and_larger())
    plots = [model.plot(name) for name in ("biomass", "surface") for model in (one, other)]
    layout = plots[0] + plots[1] + plots[2] + plots[3]
    alone = sorted(frame(hv.render(plot)) for plot in plots)
    for shown in pn.Row(layout), pn.Row(*plots):  # Panel too links axes that are named alike
        assert sorted(map(frame, shown.get_root().select({"type": Plot}))) == alone
    hv.save(layout, tmp_path / "plots.html")
    assert "Biomass and catch" in (tmp_path / "plots.html").read_text("utf-8")


def frame(drawn):
    return drawn.x_range.start, drawn.x_range.end, drawn.y_range.start, drawn.y_range.end


def test_plots_laid_over_each_other_are_both_in_view():
    one, other = fx.Schaefer(schaefer_stock()), fx.Fox(earlier_and_larger())
    drawn = hv.render(one.plot("biomass") * other.plot("biomass"))
    assert drawn.title.text == "Biomass and catch"
    for model in one, other:
        assert_shows(drawn, model.sheet["year"], model.sheet["biomass"])


def test_a_layout_can_keep_overlaid_plots_from_sharing_their_axes():
    one, other = fx.Schaefer(schaefer_stock()).plot(), fx.Fox(earlier_and_larger()).plot()
    shown = pn.Row((other + one * one).opts(shared_axes=False)).get_root()
    alone = sorted(frame(hv.render(plot)) for plot in (one, other))
    assert_allclose(sorted(map(frame, shown.select({"type": Plot}))), alone)


def test_guides_do_not_stretch_the_axes_of_overlaid_plots():
    drawn = hv.render(fx.Schaefer().plot("kobe") * fx.Fox().plot("kobe"))
    assert max(frame(drawn)) < 4
    plot = fx.Ricker().plot()
    assert frame(hv.render(plot * plot)) == pytest.approx(frame(hv.render(plot)))


def showing(drawn):
    return [one.data_source.data for one in drawn.select(GlyphRenderer) if one.visible]


def assert_shows(drawn, x, y):
    """The series is in a visible glyph's source, and inside the axes."""
    columns = (column for data in showing(drawn) for column in data.values())
    assert any(np.array_equal(column, y, equal_nan=True) for column in columns)
    left, right, bottom, top = frame(drawn)
    assert left <= np.nanmin(x) <= np.nanmax(x) <= right
    assert bottom <= np.nanmin(y) <= np.nanmax(y) <= top


def on_show(live):
    """HoloViews' plot object, whose `state` is a Bokeh figure that follows the map."""
    return hv.renderer("bokeh").get_plot(live)


def test_a_live_plot_follows_parameters_and_data_and_keeps_them_in_view():
    stock = fx.Schaefer()
    live = stock.plot("biomass", live=True)
    assert isinstance(live, hv.DynamicMap)
    shown = on_show(live)
    before = frame(shown.state)
    for change in {"r": stock.r * 0.99}, {"K": stock.K * 30}, {"K": stock.K}:
        stock.set(**change)
        assert_shows(shown.state, stock.sheet["year"], stock.sheet["biomass"])
        assert "K" in change or frame(shown.state) == before
    stock.set(K=1e8).data = earlier_and_larger()
    assert_shows(shown.state, stock.sheet["year"], stock.sheet["biomass"])


def test_live_plots_compose_with_live_and_still_ones():
    one, other = fx.Schaefer(), fx.Fox()
    both = on_show(one.plot("biomass", live=True) * other.plot("biomass", live=True))
    mixed = on_show(one.plot("biomass") * other.plot("biomass", live=True))
    beside = on_show(one.plot("biomass", live=True) + other.plot("biomass", live=True))
    other.K *= 30
    for model, (own, *_) in zip((one, other), beside.state.children, strict=True):
        for drawn in both.state, mixed.state, own:
            assert_shows(drawn, model.sheet["year"], model.sheet["biomass"])
        assert own.y_range.end < 2 * model.K


def test_a_live_plot_follows_a_part_and_the_part_that_replaces_it():
    model = fx.PerRecruit()
    shown = on_show(model.plot(live=True))
    for change in {"growth.k": 0.2}, {"growth": "gompertz"}, {"growth.l_inf": 30}:
        before = model.sheet["spr"]
        model.set(**change)
        assert not before.equals(model.sheet["spr"])
        assert_shows(shown.state, model.sheet["fishing_mortality"], model.sheet["spr"])


def test_a_live_plot_gains_and_loses_layers():
    one = schaefer_stock()
    two = pd.concat([one, one["index"].rename("survey index")[::-1].reset_index(drop=True)], axis=1)
    stock = fx.Schaefer(one)
    shown = on_show(stock.plot(live=True))
    for data, legend in (two, ["index", "survey index"]), (one, ["Observed", "Model"]):
        stock.data = data
        still = stock.plot()
        assert len(showing(shown.state)) == len(still) == 2 * (data.shape[1] - 2)
        for element in still:
            assert_shows(shown.state, *element.array().T)
        assert [item.label.value for item in shown.state.legend[0].items] == legend
        assert shown.state.yaxis.axis_label == still.Curve.values()[0].vdims[0].pprint_label


def test_a_live_surface_is_computed_again_only_when_more_than_its_axes_changes(coarse, monkeypatch):
    grids, compute = [], surface.surface
    monkeypatch.setattr(surface, "surface", lambda *a: grids.append(a) or compute(*a))
    stock = fx.Schaefer()
    live = stock.plot("surface", live=True)
    shown, mesh, count = on_show(live), live[()].QuadMesh.I, len(grids)
    stock.set(r=0.5, K=12_000)
    assert live[()].QuadMesh.I.data is mesh.data
    stock.K = 1e7  # far beyond its slider
    assert_shows(shown.state, [0.5], [1e7])
    assert len(grids) == count
    stock.set(K=12_000, initial_depletion=0.7)
    mesh = live[()].QuadMesh.I
    r, k = (mesh.dimension_values(name, expanded=False)[[0, -1]] for name in ("r", "K"))
    wanted = stock.surface("r", "K", 8, x_range=tuple(r), y_range=tuple(k))
    (cells,) = (data["sse"] for data in showing(shown.state) if "sse" in data)
    assert_allclose(cells, wanted.to_numpy().T.ravel(), rtol=1e-6)


def test_a_live_plot_that_is_dropped_stops_watching(monkeypatch):
    stock, stopped, watch = fx.Schaefer(), [], fx.Schaefer.on_change

    def on_change(self, callback):
        stop = watch(self, callback)
        return lambda: stopped.append(stop())

    monkeypatch.setattr(fx.Schaefer, "on_change", on_change)
    live = stock.plot(live=True)
    shown = on_show(live)
    gc.collect()
    assert not stopped
    shown.cleanup()  # as Panel does when a page closes
    gone = weakref.ref(live)
    del live, shown
    gc.collect()
    gc.collect()
    assert (gone(), len(stopped)) == (None, 1)


UNTIL_ASKED = """
import sys, explorer as fx
stock = fx.Schaefer()
assert "kobe" in stock.plots and "kobe" in stock.fit().plots
assert not {"holoviews", "bokeh", "panel"} & set(sys.modules)

import holoviews as hv
hv.extension("matplotlib")
defaults = repr(hv.Store.options("matplotlib"))
models = stock, fx.PerRecruit(), fx.XSA(), fx.Slicing(), fx.Workbook.from_cells({"A1": 1})
names = "surface biomass kobe residuals", "side", "residual_bubbles", "main", "main"
for model, some in zip(models, names):
    for name in some.split():
        figure = hv.render(model.plot(name))
        figure.canvas.draw()
        assert figure.axes[0].get_title() and figure.axes[0].get_children()
axes = hv.render(stock.plot("surface", live=True)).axes[0]
assert axes.get_xscale() == "log" and axes.get_ylabel() == "Carrying capacity K (t)"
(line,) = hv.render(stock.plot()).axes[0].lines
assert line.get_color() == "#d55e00" and list(line.get_ydata()) == list(stock.sheet["predicted"])
assert hv.Store.current_backend == "matplotlib"
assert repr(hv.Store.options("matplotlib")) == defaults
"""


@pytest.mark.slow
def test_holoviews_is_loaded_only_for_a_plot_and_matplotlib_stays_the_backend(tmp_path):
    (tmp_path / "script.py").write_text(UNTIL_ASKED, "utf-8")
    subprocess.run([sys.executable, str(tmp_path / "script.py")], check=True)
