"""A link opens on what its sender saw, and a file's scenarios never displace the page's own."""

import json
from pathlib import Path

import pytest

import explorer as fx
from explorer.app.page.workbench import Workbench
from explorer.stock import link
from explorer.stock.merging import take_scenarios
from explorer.stock.scenario import Scenario
from explorer.stock.stock import Stock
from explorer.studies.what_if.scenarios import LONGEST_NAME, MOST_SCENARIOS

SAMPLES = Path(__file__).parent / "samples"


def shared(page):
    sent = []
    page.toolbar.post = sent.append
    page.state.act(page.toolbar.on_share)
    return sent[0]["fragment"]


def opened(fragment):
    page = Workbench(fx.Cohort(), whole_page=True)
    page.state.act(lambda: page.storage[0].on_link(fragment))
    assert not page.state.message
    return page


def verdict(page):
    return [(check.title, check.passed) for check in page.state.fit.checks], page.state.at_fit


@pytest.mark.parametrize("moved", [False, True])
def test_the_recipient_has_the_senders_verdict_and_tab(moved):
    sender = Workbench(fx.Schaefer(fx.dataset("pacific-ocean-perch")))
    state = sender.state
    assert opened(shared(sender)).state.fit is None
    state.act(state.start_fit)
    assert not state.fit.passed
    state.act(lambda: sender.tabs.on_tab("Checks"))
    if moved:
        state.act(lambda: state.change(lambda: state.model.set(r=0.2)))
    recipient = opened(shared(sender))
    assert verdict(recipient) == verdict(sender)
    assert recipient.state.model.parameters == state.model.parameters
    assert (recipient.tabs._open, recipient.state.revealed) == ("Checks", False)


def test_a_link_of_version_2_still_opens_whole():
    page = opened((SAMPLES / "link-2.link").read_text().strip())
    state = page.state
    assert (state.model.r, page.tabs._open, list(state.kept)) == (0.5, "Residuals", ["Start"])
    assert state.truth
    assert state.fit.parameters["r"] == pytest.approx(0.388, abs=1e-3)


def test_a_link_cannot_pass_off_other_values_as_the_fit():
    model = fx.Schaefer()
    state = opened(link.encode(model, view=link.View("No such tab", estimates={}))).state
    assert (state.at_fit, state.analysis.tab) == (False, "Sheet")
    assert state.fit.parameters["r"] == pytest.approx(model.best_fit().parameters["r"])


@pytest.mark.parametrize(
    "view",
    [
        {"tab": 3},
        {"revealed": "yes"},
        {"verdict": "Sound"},
        {"estimates": {"r": "fast"}},
        {"estimates": {"r": [{}]}},
        {"estimates": {"initial_depletion": 0.5}},
    ],
)
def test_a_damaged_view_is_refused(view):
    plain = json.loads(link.unpack(link.encode(fx.Schaefer()).partition(".")[2], 10**6))
    with pytest.raises(fx.InputError):
        link.decode(f"scenario=2.{link.pack(json.dumps(plain | {'view': view}))}")


def test_a_scenario_of_the_same_name_gets_another_and_only_once():
    page, mine = Workbench(fx.Schaefer()), fx.Schaefer(r=0.2)
    state = page.state
    state.kept["Base"] = mine
    file = Scenario(fx.Fox(), {"Base": fx.Schaefer(r=0.4), "Base (2)": fx.Schaefer(r=0.5)})
    state.act(lambda: page.loader._open_whole(file))
    assert "“Base” is kept as “Base (3)”" in state.message
    state.act(lambda: page.loader._open_whole(file))
    rates = {name: model.r for name, model in state.kept.items()}
    assert rates == {"Base": 0.2, "Base (3)": 0.4, "Base (2)": 0.5}


def test_scenarios_that_do_not_fit_can_be_brought_back():
    names = [str(n) * LONGEST_NAME for n in range(MOST_SCENARIOS - 1)]
    stock = Stock(kept=(mine := dict.fromkeys(names, fx.Schaefer())).copy())
    remark = take_scenarios(stock, {names[0]: fx.Fox(), "Late": (late := fx.Fox())})
    assert mine.items() < stock.kept.items()
    assert {len(name) for name in stock.kept} == {LONGEST_NAME}
    assert [(one.name, one.model) for one in stock.removed] == [("Late", late)]
    assert "no room to keep “Late”" in remark
