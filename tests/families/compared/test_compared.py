import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.core.catalogue import CATALOGUE, by_question
from explorer.core.plots.registry import plots_for
from explorer.core.questions import Question
from explorer.data import AtAge, at_age
from explorer.families.compared.comparison import Comparison, Outcome
from explorer.families.compared.methods import catch_and_index, two_stages
from explorer.plotting.figure import Scene

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def haddock():
    return fx.MethodsCompared(methods="all")


def table(columns):
    return pd.DataFrame({one.name: one.values for one in columns})


def test_every_model_answers_one_of_the_questions():
    groups = by_question()
    assert list(groups) == list(Question)
    assert sum(map(len, groups.values())) == len(CATALOGUE)


def test_errors_match_their_closed_form():
    truth = pd.Series([10.0, 20, 40, 20], range(2000, 2004))
    outcomes = (
        Outcome("Double", "ran", series={"ssb": 2 * truth}),
        Outcome("Wobbly", "ran", series={"ssb": truth * np.exp([-0.1, 0.1, -0.1, 0.1])}),
        Outcome("Index", "ran", series={"ssb": truth[1:] / 7}, relative=("ssb",)),
    )
    found = Comparison({"ssb": ("Stock", "t")}, outcomes, {"ssb": truth})
    errors = table(found.errors())[["bias", "last_error", "trend_error"]].to_numpy()
    expected = [[100, 100, 0], [0, 100 * np.expm1(0.1), 10], [np.nan, np.nan, 0]]
    np.testing.assert_allclose(errors, expected, atol=1e-9)
    scaled = found.scaled("ssb").dropna()
    np.testing.assert_allclose(scaled["Index"], scaled["Double"])
    assert "Index" not in found.frame("ssb", relative=False)


def test_each_method_gives_what_it_gives_alone(haddock):
    assert haddock.tables["methods"]["state"].str.startswith("ran").all()
    separable = fx.Separable(haddock.data, **haddock.shared())
    separable.fit()
    for title, alone in (("XSA", fx.XSA(haddock.data)), ("Separable", separable)):
        ours = haddock.sheet.set_index("method").loc[title]
        np.testing.assert_allclose(ours["ssb"], alone.column("ssb"), rtol=1e-6)


def test_recruits_counted_at_other_ages_line_up_by_year_class(haddock):
    logs = np.log(haddock.comparison().frame("recruits"))
    assert (logs.corrwith(logs["XSA"])[["Survey only", "DeLury"]] > 0.9).all()


def test_only_a_change_of_assumption_runs_the_methods_again(haddock):
    haddock.comparison()
    assert not haddock.clone().set(quantity="recruits", scale="scaled").slow_work()
    assert haddock.clone().set(natural_mortality=0.3).slow_work()
    with pytest.raises(fx.InputError, match="quick ones"):
        haddock.vary("median", natural_mortality=np.linspace(0.1, 0.3, 20))


def test_the_work_can_be_cancelled_part_way():
    model, seen = fx.MethodsCompared(methods="all"), []

    def progress(share):
        seen.append(share)
        if share > 0.35:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.slow_work()(model, progress)
    assert seen[0] == 0
    assert model.slow_work()


def test_a_catch_alone_says_what_is_left_out(haddock):
    stock = at_age(haddock.data)
    model = fx.MethodsCompared(AtAge.of(stock.years, stock.ages, stock.catch).to_data())
    assert model.methods == "all"
    methods = model.clone().set(methods="quick").tables["methods"].set_index("method")
    assert methods.at["Untuned VPA", "state"] == "ran"
    assert methods.at["XSA", "remark"] == "It needs a survey."
    assert methods.at["Fox", "remark"] == "It needs a survey and weights at age."


def test_a_method_that_fails_is_reported_and_the_rest_go_on(monkeypatch):
    monkeypatch.setattr(fx.XSA, "infeasible_reason", lambda _: "No stock gives this catch.")
    model = fx.MethodsCompared()
    assert "XSA (failed): No stock gives this catch." in model.notes
    assert set(model.sheet["method"]) == {"Untuned VPA", "Laurec-Shepherd"}


def test_exact_data_are_recovered_and_half_the_catch_gives_half_the_stock():
    exact = fx.MethodsOnTrial(noise=0, f_cv=0)
    assert exact.tables["errors"]["bias"].abs().max() < 3  # Pope's approximation, and plus groups
    errors = exact.set(unreported=0.5, unreported_from=1991).tables["errors"]
    np.testing.assert_allclose(errors.query("quantity == 'Biomass'")["bias"], -50, atol=1.5)


def test_the_aggregates_add_up_to_the_simulated_totals():
    stock = fx.SimulatedStock(noise=0)
    ages = at_age(stock.at_age())
    np.testing.assert_allclose(catch_and_index(ages, 1)["catch"], stock.column("catch"))
    stages, fleet, young = two_stages(ages)
    both = stages["recruit_index"] + stages["full_index"]
    np.testing.assert_allclose(both, fleet.index[:, young:].sum(axis=1))


def test_the_truth_of_a_dataset_is_drawn_only_once_revealed():
    model = fx.MethodsCompared(fx.dataset("simulated-ages-steady"))
    for revealed in (False, True):
        layers = plots_for(model).main(Scene(model, revealed)).layers
        assert any(one.label == "Truth" for one in layers) == revealed


def test_scaling_hides_the_tenfold_gap_for_ocean_perch_of_ices_230_section_7():
    perch = fx.EstimatesCompared(stock="Pacific ocean perch")
    means = perch.comparison().frame("Exploitable biomass").mean()
    assert means["Age-based production I"] / means["Official"] == pytest.approx(10, rel=0.1)
    assert perch.quantities["disagreement"] < 2


def test_every_published_stock_and_quantity_can_be_drawn():
    model = fx.EstimatesCompared()
    for stock in model.setting("stock").offered(model):
        for quantity in model.set(stock=stock).offered():
            assert plots_for(model).main(Scene(model.set(quantity=quantity))).layers
            assert plots_for(model).side(Scene(model)).title


def test_a_repeated_estimate_is_refused():
    rows = {"quantity": "F", "method": "Mine", "year": [1990, 1990], "value": [0.2, 0.3]}
    with pytest.raises(fx.InputError, match="second value"):
        fx.EstimatesCompared(pd.DataFrame(rows))
