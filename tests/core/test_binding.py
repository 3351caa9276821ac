"""Models are ordinary Param objects, which Panel's own widgets drive and follow."""

import pickle
import threading

import bokeh.models
import panel as pn
import param
import pytest
from bokeh.document import Document

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from explorer.core.parameters import Part
from tests.helpers import schaefer_stock

FloatSlider, Select = pn.widgets.FloatSlider, pn.widgets.Select


def shown(viewable):
    """Rendered, since a menu corrects its own value only once it is on a page."""
    viewable.get_root(Document())
    return viewable


def widgets(pane):
    """The widgets of a `pn.Param`, by their labels, without its title and the parts' toggles."""
    found = pane.layout.select(pn.widgets.Widget)
    return {w.label: w for w in found if w.label not in ("", "⋮")}


def declarations(kind):
    return {
        name: (one.default, getattr(one, "softbounds", 0), list(getattr(one, "objects", ())))
        for name, one in kind.param.objects().items()
        if not one.watchers
    }


def two_indices():
    return schaefer_stock().assign(survey=lambda frame: 2 * frame["index"])


def agree(model, controls):
    """Every widget shows the model's value, within its range or among its options."""
    for name, widget in controls.items():
        assert widget.value == getattr(model, name), name
        if hasattr(widget, "start"):
            assert widget.start <= widget.value <= widget.end, name
            assert (widget.start, widget.end) == model.param[name].softbounds, name
        elif isinstance(widget, Select):
            assert widget.value in widget.values, name
            assert widget.values == list(model.param[name].objects), name


@pytest.mark.parametrize("key", CATALOGUE)
def test_stock_widgets_show_drive_and_follow_every_model(key):
    model = CATALOGUE[key]()
    kind, state, parameters = type(model), model.state(), model.parameters
    declared, axes = declarations(kind), model.axes()
    pane = shown(pn.Param(model))
    assert model.state() == state

    names = [name for name in parameters if "." not in name and name not in model.vectors()]
    labels = [model.setting(name).label for name in names]
    found = [w for w in pane.layout.select(pn.widgets.Widget) if w.label not in ("", "⋮")]
    assert sorted(w.label for w in found) == sorted(labels)
    by_label = widgets(pane)
    controls = {n: by_label[w] for n, w in zip(names, labels, strict=True) if labels.count(w) == 1}
    agree(model, controls)

    for name, widget in controls.items():
        one, value = model.param[name], parameters[name]
        assert one.owner is model
        assert one.doc
        if name in axes:
            whole = isinstance(value, int)
            assert isinstance(one, param.Integer if whole else param.Number)
            assert type(widget) is (pn.widgets.IntSlider if whole else FloatSlider)
            low, high = axes[name].span
            ends = min(max(low, one.possible[0]), value), max(min(high, one.possible[1]), value)
            assert (widget.start, widget.end) == pytest.approx(ends, abs=0.999 * whole), name
            assert 0 < widget.step <= (1 if whole else (widget.end - widget.start) / 200)
        elif isinstance(value, bool):
            assert isinstance(one, param.Boolean)
            assert type(widget) is pn.widgets.Checkbox
        elif isinstance(widget, Select | pn.widgets.MultiSelect):
            assert isinstance(one, param.Selector)
            assert len(widget.options) == len(one.offered(model)), name
        else:
            assert isinstance(one, param.String), name

    sliders = [name for name, widget in controls.items() if isinstance(widget, FloatSlider)]
    for name in sliders[:3]:
        widget = controls[name]
        widget.value = value = widget.value + (widget.end - widget.value) / 50
        assert model.parameters[name] == value
    agree(model, controls)
    model.reset()
    assert model.parameters == parameters
    agree(model, controls)
    assert declarations(kind) == declared
    assert len(declared) == len(list(kind.param))  # nothing watches the class


@pytest.mark.parametrize("key", CATALOGUE)
def test_a_stock_menu_chooses_as_set_does(key):
    model = CATALOGUE[key]()
    names = [name for name in model.choices() if "." not in name]
    for name in names:
        if not isinstance(one := model.param[name], param.Selector):
            continue
        if isinstance(one, param.ListSelector) or len(one.objects) < 2:
            continue
        menu, twin = shown(Select.from_param(one)).select(Select)[0], model.clone()
        option = next(value for value in reversed(menu.values) if value != menu.value)
        try:
            twin.set(**{name: option.key if isinstance(one, Part) else option})
        except fx.InputError:
            continue
        before = model.state()
        menu.value = option
        assert model.parameters == twin.parameters, name
        agree(model, {name: menu})
        model.restore(before)
        agree(model, {name: menu})


def test_a_slider_moves_its_own_model_and_no_other():
    stock, other, usual = fx.Schaefer(), fx.Schaefer(), fx.Fox().r
    slider, msy = FloatSlider.from_param(stock.param.r), stock.quantities["msy"]
    slider.value = 2 * stock.r
    assert stock.quantities["msy"] == pytest.approx(2 * msy)
    assert other.r == fx.Schaefer().r == stock.r / 2
    assert fx.Fox().r == usual
    slider.value = slider.start
    assert stock.r == slider.start


def test_ranges_follow_the_data_and_take_in_the_value():
    stock = fx.Schaefer(schaefer_stock(K=1000))
    slider = shown(FloatSlider.from_param(stock.param.K))
    start, end, step = slider.start, slider.end, slider.step
    assert start < 1000 < end
    assert stock.param.K.bounds == (0, None)
    stock.K = 10 * end
    assert (slider.start, slider.value, slider.end) == (start, 10 * end, 10 * end)
    stock.reset()
    assert (slider.start, slider.end) == (start, end)
    stock.data = schaefer_stock(K=1e6)
    assert (slider.start, slider.end) == pytest.approx((stock.K, 1000 * end))
    stock.reset()
    assert (slider.start, slider.step) == pytest.approx((1000 * start, 1000 * step))
    stock.fit()
    assert slider.value == stock.K == pytest.approx(1e6, rel=0.2)


def test_ranges_are_right_when_first_read_after_changes():
    stock = fx.Schaefer(schaefer_stock(K=1000)).set(K=1200)
    stock.data = schaefer_stock(K=1e6)
    assert stock.param.K.softbounds == (1200, stock.axes()["K"].span[1])


def test_a_range_or_bound_of_ones_own_is_kept_by_that_model_alone():
    stock = fx.Schaefer(r=0.3)
    stock.param.r.softbounds, stock.param.r.bounds = (0.2, 0.4), (0.1, 0.5)
    stock.set(r=0.35, K=5000)
    assert stock.param.r.softbounds == (0.2, 0.4)
    with pytest.raises(fx.InputError, match=r"at most 0\.5"):
        stock.set(K=6000, r=0.6)
    assert stock.K == 5000
    assert fx.Schaefer(r=0.6).r == 0.6


def test_menus_follow_the_data_without_choosing_anything():
    stock = fx.Schaefer(two_indices())
    ticks = shown(pn.widgets.MultiSelect.from_param(stock.param.indices))
    assert ticks.value == ticks.values == stock.indices == ["index", "survey"]
    ticks.value = ["survey"]
    assert stock.parameters["indices"] == ("survey",)
    stock.data = schaefer_stock()
    assert ticks.value == ticks.values == stock.indices == ["index"]
    stock.param.update(data=two_indices())
    assert (ticks.value, ticks.values) == (["survey"], ["index", "survey"])
    ticks.value = []
    assert ticks.value == stock.indices == ["index", "survey"]


@pytest.mark.parametrize("batched", [False, True])
def test_a_menu_whose_option_has_gone_shows_what_stands_in(batched):
    stock = fx.EquilibriumSchaefer(two_indices(), index="survey")
    menu = shown(Select.from_param(stock.param.index))
    other = two_indices().rename(columns={"index": "index a", "survey": "index b"})
    for data, name in ((other, "index a"), (two_indices(), "survey")):
        stock.param.update(data=data) if batched else setattr(stock, "data", data)
        assert stock.index == name
        agree(stock, {"index": menu})


def test_a_choice_that_was_never_set_tells_its_watchers_real_options():
    stock, events = fx.EquilibriumSchaefer(schaefer_stock()), []
    stock.param.watch(lambda event: events.append((event.old, event.new)), "index")
    stock.r = 0.2
    stock.data = schaefer_stock().rename(columns={"index": "cpue"})
    assert events == [("index", "cpue")]
    assert stock.param.values()["index"] == "cpue"


def test_bind_depends_and_rx_follow_one_model():
    stock, other, heard = fx.Schaefer(r=0.2, K=4000), fx.Schaefer(), []
    pn.bind(heard.append, stock.param.r, watch=True)
    param.depends(stock.param.K, watch=True)(heard.append)
    msy = stock.param.r.rx() * stock.param.K / 4
    assert msy.rx.value == 200
    other.set(r=0.9, K=9000)
    stock.r = "0,5"
    stock.param.update(K=8000)
    assert heard == [0.5, 8000]
    assert msy.rx.value == stock.quantities["msy"] == 1000
    stock.param.trigger("r")
    with stock.param.update(r=0.1):
        assert msy.rx.value == 200
    assert heard[2:] == [0.5, 0.1, 0.5]


def test_watchers_hear_of_a_change_once_all_of_it_is_made():
    stock, heard = fx.AgeStructuredProduction(), []

    def note(*events):
        heard.append((len(events), stock.natural_mortality, stock.oldest_age, stock.growth.k))

    stock.param.watch(note, ["natural_mortality", "oldest_age"])
    stock.growth.param.watch(note, "k")
    stock.set(natural_mortality=0.31, oldest_age=17, **{"growth.k": 0.23})
    assert sorted(heard) == [(1, 0.31, 17, 0.23), (2, 0.31, 17, 0.23)]


def test_a_refused_value_changes_nothing():
    stock = fx.Schaefer(r=0.3)
    slider = FloatSlider.from_param(stock.param.r)
    for refused in (lambda: setattr(stock, "r", 0), lambda: stock.param.update(r=0)):
        with pytest.raises(fx.InputError, match=r"\(r\) must be above zero, not 0\."):
            refused()
    assert stock.r == slider.value == 0.3


def test_a_parts_slider_moves_the_stock_and_outlasts_a_reset():
    stock = fx.AgeStructuredProduction()
    k, slider = stock.growth.k, FloatSlider.from_param(stock.growth.param.k)
    assert (slider.start, slider.end) == stock.axes()["growth.k"].span
    slider.value = 1.2 * k
    assert stock.quantities == fx.AgeStructuredProduction().set(**{"growth.k": 1.2 * k}).quantities
    stock.reset()
    assert slider.value == k
    slider.value = 1.1 * k
    assert stock.parameters["growth.k"] == 1.1 * k


@pytest.mark.parametrize("later", [False, True])
def test_a_reset_leaves_alone_a_curve_that_was_lent(later):
    curve = fx.VonBertalanffy.bare(k=0.123)
    stock = fx.PerRecruit().set(growth=curve) if later else fx.PerRecruit(growth=curve)
    assert stock.growth is curve
    assert stock.reset().growth.k == fx.PerRecruit().growth.k
    assert curve.k == 0.123


def test_an_unfolded_part_follows_the_form_chosen():
    stock = fx.AgeStructuredProduction()
    pane = shown(pn.Param(stock, parameters=["growth"], expand=True))
    menu = widgets(pane)[stock.param.growth.label]
    menu.value = menu.options[fx.Gompertz.title]
    assert isinstance(stock.growth, fx.Gompertz)
    (inner,) = (one for one in pane.layout.objects if isinstance(one, pn.Param))
    controls = widgets(inner)
    own = [one.label for name, one in stock.settings().items() if name.startswith("growth.")]
    assert sorted(controls) == sorted(own)
    controls[stock.growth.param.k.label].value = 0.4
    assert stock.parameters["growth.k"] == 0.4
    for form in ("schnute", "von-bertalanffy", "gompertz"):
        stock.growth = form
        assert stock.growth.key == form
        agree(stock, {"growth": menu})
        assert len(menu.options) == 3


def test_a_pane_follows_parts_that_are_changed_in_python():
    stock, fitted = fx.AgeStructuredProduction(), fx.VonBertalanffy()
    menu = widgets(shown(pn.Param(stock)))[stock.param.growth.label]
    for growth, key in (("schnute", "schnute"), (fitted, "von-bertalanffy")):
        stock.growth = growth
        assert stock.parameters["growth"] == key
        agree(stock, {"growth": menu})
    assert menu.value is fitted
    agree(stock.reset(), {"growth": menu})
    assert menu.value is not fitted


def test_a_menu_of_parts_shows_its_choice_after_the_curves_have_changed():
    stock = fx.AgeStructuredProduction()
    root = Select.from_param(stock.param.growth).get_root(Document())
    menu = root.select_one({"type": bokeh.models.Select})
    stock.growth.k = 0.2
    for form in (fx.Gompertz, fx.VonBertalanffy):
        stock.growth = stock.param.growth.get_range()[form.title]
        assert dict(menu.options)[menu.value] == form.title
    assert dict(menu.options)[menu.value] == stock.reset().growth.title


def test_depends_reaches_into_a_part_of_any_form():
    class Report(param.Parameterized):
        stock = param.Parameter()
        heard = param.List()

        @param.depends("stock.growth.k", watch=True)
        def note(self):
            self.heard.append(self.stock.growth.k)

    class Watched(fx.PerRecruit):
        heard = None

        @param.depends("growth.k", watch=True)
        def note(self):
            self.heard = self.growth.k

    stock = Watched()
    report = Report(stock=stock)
    stock.growth.k = 0.21
    assert report.heard[-1] == stock.heard == 0.21
    stock.growth = "gompertz"
    stock.growth.k = 0.22
    assert report.heard[-1] == stock.heard == 0.22
    twin = stock.clone()
    twin.growth.k = 0.23
    assert (report.heard[-1], stock.heard, twin.heard) == (0.22, 0.22, 0.23)


def test_a_preset_chosen_from_a_menu_moves_the_sliders():
    shark = fx.BlueShark()
    controls = widgets(shown(pn.Param(shark)))
    before, menu = shark.parameters, controls["Run"]
    menu.value = menu.values[-1]
    after = fx.BlueShark().set(preset=menu.values[-1]).parameters
    assert shark.parameters == after
    moved = [name for name in after if after[name] != before.get(name) and "." not in name]
    assert len(moved) > 1
    agree(shark, {name: controls[shark.param[name].label] for name in moved})


def test_a_model_with_widgets_is_copied_without_them():
    stock, lock = fx.AgeStructuredProduction(), threading.Lock()
    shown(pn.Param(stock, expand=True))
    stock.param.watch(lambda _: lock.acquire(), "natural_mortality")
    for twin in pickle.loads(pickle.dumps(stock)), stock.clone():
        slider = FloatSlider.from_param(twin.growth.param.k)
        assert (slider.start, slider.end) == stock.growth.param.k.softbounds
        slider.value = twin.natural_mortality = 0.33
        assert twin.parameters["growth.k"] == 0.33 != stock.growth.k
    assert not lock.locked()


def test_ranges_are_not_worked_out_for_a_model_that_nobody_looks_at(monkeypatch):
    monkeypatch.delattr("explorer.core.binding.Binding.follow")
    stock = fx.AgeStructuredProduction()
    stock.on_change(lambda: None)
    stock.set(growth="gompertz", natural_mortality=0.3).clone().reset()
    with pytest.raises(AttributeError):
        _ = stock.param.natural_mortality.softbounds
