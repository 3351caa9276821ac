"""The blue shark beyond its printed modes, which are among the published cases."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

import explorer as fx
from explorer.core.values import Values
from explorer.data import read_text
from explorer.studies.findings import Run
from explorer.studies.plots import posterior as modes
from explorer.studies.posterior import Posterior
from tests.helpers import failed, vouched

NEAR_MODE = {
    "virgin_biomass": 2.5e8,
    "historical_bycatch": 1e7,
    "historical_recreational": 2.1e5,
    "pup_survival": 0.57,
}


@pytest.fixture(scope="module")
def posterior():
    return fx.BlueShark().posterior(2000)


def test_pups_and_biomass_per_recruit_match_the_reference():
    shark = fx.BlueShark()
    unfished = shark.run(Values(shark))[1].unfished[0, 0]
    assert unfished[0] / unfished[1] == pytest.approx(60.223, abs=5e-4)
    assert shark.virgin_biomass / unfished[1] == pytest.approx(198.461, abs=5e-4)


def test_depletion_and_objective_match_the_reference():
    found = fx.BlueShark(**NEAR_MODE).quantities
    assert found["depletion"] == pytest.approx(0.2200, abs=5e-5)
    # The reference leaves out n/2, and does not measure the beta prior from its peak of 1/4.
    assert found["nll"] - 98 / 2 + np.log(4) == pytest.approx(-62.181, abs=5e-4)


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker"])
def test_an_unfished_stock_stays_as_it_is(curve):
    shark = fx.BlueShark(
        pup_curve=curve, pup_survival=0.1, historical_bycatch=0, record_starts=2003
    )
    shark.data = shark.data.frame.drop(columns="recreational")
    assert vouched(shark).column("depletion") == pytest.approx(1, abs=1e-9)


def by_sex(shark):
    """Appendix 1 as it is written, with each sex carried apart. The fish left in each year."""
    life, sheet, ages = shark.tables["by_age"], shark.sheet, np.arange(17)
    growth, gears = (shark.female_growth, shark.male_growth), life[["longline", "angling"]].values.T
    weights = [np.array([shark.weight(g(ages + t)) for g in growth]) for t in (0.5, 0.75, 0, 0.25)]
    survival, pups = life["survival"].to_numpy(copy=True), life["pups"].to_numpy()
    alive = np.r_[0, 1, np.cumprod(survival[1:-1])]
    alive[-1] /= 1 - survival[-1]
    alive[0] = alive @ pups / 2
    mature = life[["female_mature", "male_mature"]].values.T
    fish = np.array([alive, alive]) * shark.virgin_biomass / (alive * mature * weights[2]).sum()
    survival[0], born, virgin, left = 1 / alive[0], fish[:, 0].sum(), fish.sum(), []
    fish *= survival**0.5
    for catches in sheet[["longline_catch", "recreational_catch"]].values:
        for quarter, weight in enumerate(weights):
            fish *= survival**0.125
            for catch, gear in zip(catches, gears, strict=True):
                fish *= 1 - gear * catch / 4 / (fish * gear * weight).sum()
            fish *= survival**0.125
            if quarter == 1:
                fish = np.c_[[0, 0], fish[:, :-2], fish[:, -2:].sum(axis=1)]
                fish[:, 0] = fish[0] @ pups / 2
                s, crowding = shark.pup_survival, fish[:, 0].sum() / born
                survival[0] = s * (1 / alive[0] / s) ** crowding
                left.append(fish.sum() / virgin)
    return left


@pytest.mark.parametrize("seed", range(3))
def test_one_row_of_numbers_carries_both_sexes_exactly(seed):
    size, survival, rate = np.random.default_rng(seed).uniform([3e8, 0.1, 0.1], [6e8, 0.4, 0.3])
    shark = fx.BlueShark(preset="table-8", virgin_biomass=size, pup_survival=survival)
    shark.set(**{"male_growth.k": rate})
    assert shark.column("depletion") == pytest.approx(by_sex(shark), rel=1e-9)


def test_a_simulated_stock_is_recovered_from_a_users_table_in_tonnes():
    true = fx.BlueShark(**NEAR_MODE | {"historical_bycatch": 8e6, "virgin_biomass": 2.3e8})
    sheet, given = true.sheet.set_index("year").loc[1971:], true.data.frame.set_index("year")
    noise = np.random.default_rng(1).lognormal(0, 0.01, len(sheet))
    table = pd.DataFrame(
        {
            "Landings (t)": (sheet["longline_catch"] / 1000).loc[1986:],
            "Sport catch (t)": given["recreational"] / 1000,
            "Survey": sheet["predicted_1"] * noise,
        }
    )
    shark = vouched(fx.BlueShark(table.reset_index(), first_year=1960))
    fit = shark.set_prior("historical_bycatch", true.priors["historical_bycatch"]).fit()
    assert fit.parameters["virgin_biomass"] == pytest.approx(2.3e8, rel=0.03)
    assert fit.quantities["depletion"] == pytest.approx(true.quantities["depletion"], abs=0.01)


def test_another_stock_has_neither_the_papers_history_nor_unlisted_priors():
    years = np.arange(1995, 2020)
    table = pd.DataFrame(
        {"year": years, "catch (t)": 250.0, "cpue": np.exp(-0.03 * (years - 1995))}
    )
    shark = vouched(fx.BlueShark(table))
    assert shark.record().years[0] == 1995
    assert shark.estimated == ("virgin_biomass", "pup_survival")
    assert "Assumed priors: virgin mature biomass is uniform" in shark.fit().verdict
    assert shark.prior("historical_bycatch") == fx.Prior.normal(25e4, 25e4, lower=0.01).within(
        0, np.inf
    )
    shark.set_prior("virgin_biomass", fx.Prior.uniform(1e6, 1e8))
    assert "Assumed priors: pup survival" in shark.assumed_in_words()
    assert "priors" not in fx.BlueShark().assumed_in_words()


def test_the_posterior_is_far_from_its_mode_as_in_section_4(posterior):
    assert (posterior.draws["depletion"] > 0.9).mean() > 0.95
    assert posterior.draws["depletion"].median() > 0.995
    assert posterior.at_mode["depletion"] == pytest.approx(0.217, abs=1e-3)
    assert posterior.diagnostics["Effective sample size"] > 1900


def test_the_sampler_weighs_the_spike_as_quadrature_does(posterior):
    shark, points = fx.BlueShark(), qmc.Sobol(4, seed=1).random(4096)
    values = {
        name: shark.prior(name).quantile(u) for name, u in zip(NEAR_MODE, points.T, strict=True)
    }
    sizes = values["virgin_biomass"] = fx.Prior.log_uniform(1e8, 8e11).quantile(points[:, 0])
    found = {one.name: np.ravel(one.values) for one in shark.derive(Values(shark, values))}
    weights = np.nan_to_num(np.exp(-found["nll_cpue"]) * sizes)
    for limit in (0.5, 0.9):
        share = weights[found["depletion"] < limit].sum() / weights.sum()
        count = (posterior.draws["depletion"] < limit).sum()
        assert count > 0
        assert abs(count - 2000 * share) < 3 * np.sqrt(2000 * share)


def test_the_page_leads_with_the_mode_beside_the_median(posterior):
    found = modes.show(Run(Posterior(fx.BlueShark()), posterior))
    figure, table = next(iter(found.pages.values()))
    assert "outside its own 95% interval" in found.warnings[0]
    assert table.frame.iloc[0, 1:3].tolist() == pytest.approx([0.217, 1.0], abs=0.002)
    assert [one.y[-1] for one in figure.layers[1:]] == pytest.approx([1.0, 0.217], abs=0.002)


def test_fit_follows_the_priors_in_force_and_says_so():
    shark = fx.BlueShark().set_prior("pup_survival", fx.Prior.normal(0.3, 0.001))
    fit = shark.fit()
    assert shark.pup_survival == pytest.approx(0.3, abs=1e-3)
    assert fit.quantities["unfished_biomass"] == pytest.approx(shark.virgin_biomass)
    assert any("posterior mode" in note for note in fit.notes)
    assert "mode_is_typical" in failed(fit)


def test_the_checks_tell_a_typical_mode_and_a_fit_on_the_harvest_limit():
    shark = fx.BlueShark(**NEAR_MODE).set_prior("virgin_biomass", fx.Prior.uniform(1e6, 1e9))
    assert [check.passed for check in shark.own_checks({})] == [True, True]
    sizes = np.geomspace(1e8, 2.5e8, 2000)
    peaks = shark.follow(Values(shark, {"virgin_biomass": sizes})).harvest.max(axis=(0, 1, 2))
    shark.virgin_biomass = sizes[np.isfinite(peaks)][0]
    assert shark.own_checks({})[0].title == "The fit rests on the harvest limit"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"virgin_biomass": 1e8}, "could not have supplied the catch of 19"),
        ({"pup_survival": 0.9}, "outside its prior"),
        ({"pup_survival": 0.01}, "replace itself"),
        ({"gear": "selective", "angling_age95": 9}, "wrong way round"),
        ({"female_maturity.x95": 3}, "never mature"),
    ],
)
def test_an_impossible_stock_is_explained(values, words):
    shark = fx.BlueShark(**values)
    assert words in shark.infeasible_reason()
    assert np.isnan(shark.quantities["nll"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,catch,cpue\n1990,5,1\n1991,,2\n1992,4,1", "no 'catch' for 1991"),
        ("year,catch (fish),cpue\n1990,5,1\n1991,3,2\n1992,4,1", "needs a weight"),
        ("year,catch,cpue\n1990,5,1\n1991,3,\n1992,4,0", "no catch rate with two values"),
        ("year,catch,cpue\n1990,0,1\n1991,0,2\n1992,0,1", "no catch above zero"),
    ],
)
def test_unusable_data_are_refused(text, words):
    with pytest.raises(fx.InputError, match=words):
        fx.BlueShark(read_text(text))


def test_series_are_chosen_by_number_and_a_peel_drops_those_that_it_empties():
    shark = fx.BlueShark(indices="1,5")
    assert shark.value("indices") == ("CPUE 1 Japan logbook", "CPUE 5 US observer")
    assert [one.number for one in shark.peeled(10).record().series] == [1]
    with pytest.raises(fx.InputError, match="at least two years"):
        shark.set(indices=5).peeled(10)
