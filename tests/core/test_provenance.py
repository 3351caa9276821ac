"""Given, estimated or assumed: on a small stock that is declared here."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.app.page.report import report
from explorer.app.page.state import PageState
from explorer.app.page.workbench import Workbench
from explorer.core.catalogue import CATALOGUE
from explorer.core.parameters import BIOLOGY, CONVENTION, Number, Part, Preset
from explorer.core.plottable import figure_of
from explorer.families.growth.models import GrowthCurve
from explorer.stock import link, scenario, tab
from explorer.stock.script import script

COD = {"growth.l_inf": 120, "growth.k": 0.15, "growth.t0": 0}


def number(default, label, **flags):
    words = {"label": label, "symbol": "", "unit": "", "doc": "A number."}
    return Number(default, positive=True, fixed=True, **words, **flags)


@pytest.fixture
def kind():
    class Fished(fx.Schaefer):
        example = "simulated-stock"
        mortality = number(0.05, "Mortality", basis=BIOLOGY)
        timing = number(0.5, "Timing", basis=CONVENTION)
        newer = number(3, "Newer", formerly=1)
        habit = Preset({"none": "None", "late": "Late"}, PRESETS, label="Habit", doc="A preset.")
        growth = Part(
            GrowthCurve,
            lambda: fx.VonBertalanffy.bare(l_inf=55, k=0.05, t0=-1.5),
            label="Growth",
            doc="Length at age.",
            basis=BIOLOGY,
        )

        def default_bases(self):
            return {k: v for k, v in super().default_bases().items() if k in vars(Fished)}

        def unaffected(self):
            return ("sse", "kobe")

    Fished.__qualname__, globals()["Fished"] = "Fished", Fished
    return Fished


PRESETS = {"none": {}, "late": {"timing": 0.9}}


@pytest.fixture(scope="module")
def mine():
    return pd.DataFrame(dict(fx.Schaefer().data.arrays))


def standing(model):
    return model.missing, model.assumed, model.borrowed


def test_the_example_has_its_biology_even_when_edited(kind):
    model = kind()
    model.data = model.data.edited({(0, "catch"): "7"})
    for each in (model, scenario.loads(scenario.dumps(model)).model, model.peeled(2)):
        assert standing(each) == ((), ("timing",), ())


def test_other_data_lack_it_and_what_depends_on_it_is_empty(kind, mine):
    assert kind(fx.dataset("pacific-ocean-perch")).missing == ("mortality", "growth")
    model = kind(mine)
    assert model.missing == ("mortality", "growth")
    assert [name for name, value in model.quantities.items() if np.isfinite(value)] == ["sse"]
    assert model.sheet["biomass"].isna().all()
    assert model.sheet["catch"].dropna().tolist() == mine["catch"].dropna().tolist()
    waiting = {name for name in model.plots if "needs your" in figure_of(model, name).placeholder}
    assert waiting == set(model.plots) - {"kobe"}
    assert "mortality and growth" in figure_of(model, "main").placeholder
    model.plot()
    for call in (model.fit, model.project, model.bootstrap, lambda: model.sensitivity("msy")):
        with pytest.raises(fx.InputError, match=r"mortality and growth.*growth\.k.*borrow"):
            call()


def test_every_way_of_giving_a_value_counts(kind, mine):
    model = kind(mine, mortality=0.05)
    model.growth.k = 0.15
    assert model.missing == ("growth.l_inf", "growth.t0")
    assert model.set(**{"growth.l_inf": 120}).confirm("growth.t0").missing == ()
    assert model.set(growth="gompertz").missing == ()
    assert kind(mine, mortality=0.2, **COD).missing == ()
    assert kind(mine, growth=fx.VonBertalanffy()).missing == ("mortality",)
    assert kind(mine, growth="gompertz").set(growth="schnute").missing == ("mortality", "growth")


def test_a_convention_is_listed_and_fails_no_check(kind, mine):
    model = kind(mine, mortality=0.2, **COD)
    fit = model.fit()
    assert fit.assumed == {"timing": 0.5}
    assert "Assumed: timing = 0.5" in str(fit)
    sure = model.confirm("timing").fit()
    assert (sure.assumed, sure.passed) == ({}, fit.passed)


def test_borrowed_biology_gives_the_examples_numbers_and_fails_a_check(kind, mine):
    model = kind(mine, mortality=0.2).borrow()
    fit = model.fit()
    assert standing(model) == ((), ("timing", "growth"), ("growth",))
    assert fit.quantities["msy"] == pytest.approx(kind().fit().quantities["msy"])
    assert [check.passed for check in fit.checks if check.name == "own_biology"] == [False]
    assert "Borrowed from the example: growth" in fit.verdict
    assert "own_biology" not in [check.name for check in model.confirm("growth").fit().checks]


def test_neither_a_fit_nor_a_preset_nor_a_reset_confirms_anything(kind, mine):
    model = kind().free("timing")
    assert model.assumed == ()
    model.fit()
    assert model.fix("timing").assumed == ("timing",)
    assert kind(habit="late").assumed == kind(timing=0.3).set(habit="late").assumed == ("timing",)
    assert kind(habit="late", timing=0.3).assumed == ()
    assert kind(mine, mortality=0.2, **COD).reset().missing == ("mortality", "growth")


def test_other_data_keep_only_the_biology_that_was_given(kind, mine):
    played = kind(mortality=0.1, **{"growth.k": 0.1})
    assert kind.given(mine, played).missing == ("mortality", "growth")
    played.growth = fx.Gompertz()
    assert kind.given(mine, played).missing == ("mortality",)
    before = kind(mine, mortality=0.2, **{"growth.k": 0.1})
    for after in (kind.given(mine, before), kind.following(before)):
        assert after.missing == ("growth.l_inf", "growth.t0")
        assert (after.mortality, after.growth.k) == (0.2, 0.1)


@pytest.mark.parametrize("borrows", [False, True])
def test_it_is_copied_stored_and_written_as_python(kind, mine, borrows):
    model = kind(mine, mortality=0.05, **{"growth.k": 0.1})
    model = model.borrow() if borrows else model
    packer, names = tab.Packer(), {"Fished": kind}
    outline = packer.outline(tab.Tab(scenario.Scenario(model)))
    code = script(model, "unused.json").code.splitlines()
    exec("\n".join(line for line in code if "Fished" not in line or "(" in line), names)
    for copy in (
        model.clone(),
        pickle.loads(pickle.dumps(model)),
        link.decode(link.encode(model)).model,
        tab.restore(outline, json.loads(packer.fresh)).work.model,
        names["model"],
    ):
        assert standing(copy) == standing(model)


def test_an_older_file_asks_for_nothing_and_keeps_its_former_values(kind, mine):
    plain = json.loads(scenario.dumps(kind(mine)))
    del plain["current"]["parameters"]["newer"]
    model = scenario.from_plain(plain | {"version": 2}).model
    assert (standing(model), model.newer) == (((), ("timing",), ()), 1)


def test_borrowing_is_undone_on_the_page(kind, mine):
    state = PageState(kind(mine))
    state.change(state.model.borrow)
    assert not state.model.missing
    state.undo()
    assert state.model.missing


def test_the_page_guesses_again_once_the_biology_is_complete(mine):
    state = PageState(fx.AgeStructuredProduction(mine, natural_mortality=0.3))
    state.change(lambda: state.model.set(natural_mortality=0.4))
    state.change(state.model.borrow)
    assert state.model.infeasible_reason() is None
    assert state.model.recruitment == state.model.guess()["recruitment"]


def test_every_tab_and_the_report_can_be_shown_while_biology_is_missing(kind, mine):
    workbench, failures = Workbench(kind(mine)), []
    workbench.state.report = failures.append
    for title in list(workbench.tabs._makers):
        workbench.state.act(lambda title=title: workbench.tabs.on_tab(title))
    assert failures == []
    assert "Borrow the example" in workbench.readout.html
    assert "needs your stock" in report(workbench.state.stock)


@pytest.mark.parametrize("model", CATALOGUE.values(), ids=CATALOGUE)
def test_no_model_lacks_anything_on_its_example(model):
    assert model().missing == ()
