"""The porbeagle's observations: against plain loops, SciPy, and a simulated truth."""

import math
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from explorer.core.plots.registry import plots_for
from explorer.data import InputError, dataset, read_text, shipped
from explorer.equations.lengths import length_at_age
from explorer.families.porbeagle import plots
from explorer.families.porbeagle.equations import length_at_age_by_midpoint
from explorer.families.porbeagle.model import Porbeagle
from explorer.families.porbeagle.studies import CpueMethods
from explorer.inference.optimiser import descend
from explorer.inference.problem import Space
from explorer.plotting.figure import Scene
from tests.helpers import vouched

pytestmark = pytest.mark.slow

FLEETS = ("basin", "nf_gulf", "shelf_edge")
CLASSES = np.arange(65, 290, 5)
DISPLACED = {
    "r_asymptote": 240_000,
    "tag_loss": 0.4,
    "basin_female_right": 45,
    "nf_gulf_female_full": 9,
    "shelf_edge_female_right": 40,
}
LOG_ROOT_2PI = math.log(2 * math.pi) / 2  # which the objective leaves out


def bundled(table):
    return dataset(f"porbeagle:{table}").to_frame()


def stock_of(**tables):
    return vouched(Porbeagle({"landings": dataset("porbeagle:landings"), **tables}))


@pytest.fixture(scope="module")
def example():
    return Porbeagle()


def caught(stock, year, fleet, sex):
    """Σ v f N, age by age."""
    ages = zip(
        stock.selectivity[0, fleet, sex] * stock.numbers[0, year - 1961, sex],
        stock.length[0, sex],
        stock.length_sd[0, sex],
        strict=True,
    )
    return sum(n * np.exp(-(((CLASSES - mean) / sd) ** 2) / 2) / sd for n, mean, sd in ages)


def abundance(stock, year, fleet, group=""):
    middle = stock.numbers[0, year - 1961] * np.sqrt(stock.survival[0])
    open_to = middle * stock.selectivity[0, fleet]
    mature = open_to[0, 10:].sum() + open_to[1, 11:].sum()
    by_group = {"mature": mature, "immature": open_to.sum() - mature}
    return by_group[group] if group else (open_to * stock.weight[0]).sum()


def returns_by_loop(stock, loss, shedding=0.0):
    """Each release followed alone, as {(year, age): expected returns}."""
    survival, found = stock.survival[0].mean(axis=0) * math.exp(-shedding), {}
    for first, released in bundled("releases").to_numpy():
        alive = released * (1 - loss)
        for year in range(first, 2005):
            age = min(year - first, 19)
            harvest = stock.harvest[0, year - 1961, :, age].mean()
            sent = {2003: 0.75, 2004: 0.7}.get(year, 0.9) * alive * survival[age] ** 0.5 * harvest
            found[year, age + 1] = found.get((year, age + 1), 0) + sent
            alive *= survival[age] * (1 - harvest)
    return pd.Series(found).rename_axis(["year", "age"])


def test_length_at_age_is_the_normal_distribution():
    edges, mean, sd = np.arange(62.5, 290, 5), np.array([70.0, 180.0]), np.array([12.0, 15.0])
    exact = np.diff(stats.norm.cdf(edges, mean[:, None], sd[:, None]))
    np.testing.assert_allclose(length_at_age(edges, mean, sd), exact, atol=1e-14)
    np.testing.assert_allclose(length_at_age(edges, mean, sd, tails=True).sum(axis=1), 1)
    np.testing.assert_allclose(length_at_age_by_midpoint(CLASSES, 5, mean, sd), exact, atol=2e-3)


@pytest.mark.parametrize("error", ["lognormal", "gamma"])
def test_integrated_cpue_matches_scipy_with_each_catchability_searched_for(example, error):
    model, total = example.clone().set(cpue_error=error, cpue_sigma=0.4), 0.0
    for (fleet, *_), rows in bundled("cpue").groupby(["fleet", "vessel", "season"]):
        size = np.array([abundance(model.current(), y, FLEETS.index(fleet)) for y in rows.year])
        seen = rows.cpue.to_numpy()

        def nll(log_q, size=size, seen=seen):
            mean = np.exp(log_q) * size
            if error == "gamma":
                return -stats.gamma.logpdf(seen, 1 / 0.16, scale=0.16 * mean).sum()
            return -stats.lognorm.logpdf(seen, 0.4, scale=mean).sum() - len(seen) * LOG_ROOT_2PI

        start = np.log(seen[0] / size[0])
        total += optimize.minimize_scalar(nll, (start, start + 0.1), tol=1e-6).fun
        total -= np.log(seen).sum()  # a constant of the data
    assert model.quantities["nll_cpue"] == pytest.approx(total, abs=1e-5)


def test_immature_and_mature_numbers_share_one_catchability(example):
    rows = [
        (year, "NF-Gulf", group, 1e-6 * abundance(example.current(), year, 1, group))
        for year in range(1990, 2000)
        for group in ("immature", "mature")
    ]
    model = stock_of(cpue=pd.DataFrame(rows, columns=["year", "fleet", "group", "cpue"]))
    for method in ("integrated", "standardised"):
        table = model.set(cpue_method=method).tables["cpue"]
        assert (len(table), set(table.series)) == (20, {1})
        np.testing.assert_allclose(table.predicted, table.observed)


@pytest.mark.parametrize("terms", ["main", "interactions"])
def test_the_glm_follows_the_stock_where_raw_means_do_not(example, terms):
    table = plots.indices(example.clone().set(glm_terms=terms))
    missed = {name: np.log(table[name] / table.model).std() for name in table.columns[4:]}
    # Six to nine records a year with σ = 0.3 give about 0.11; the GLM also estimates vessels.
    assert missed["integrated"] < missed["standardised"] < 0.2 < missed["raw"]


@pytest.mark.parametrize("scaling", ["each-sex", "both-sexes"])
@pytest.mark.parametrize("variance", ["predicted", "observed"])
def test_robust_normal_lengths_match_a_plain_loop(example, scaling, variance):
    lengths = bundled("lengths").query("year < 1996").fillna({"sex": "U"})
    lengths.loc[lengths.year == 1995, "count"] *= 4  # beyond the cap of 3,000
    model = stock_of(lengths=lengths).set(length_scaling=scaling, length_variance=variance)
    total = 0.0
    for (year, fleet), both in lengths.groupby(["year", "fleet"]):
        females, males = (caught(example.current(), year, FLEETS.index(fleet), s) for s in (0, 1))
        for sex, rows in both.groupby("sex"):
            shape = {"F": females, "M": males, "U": females + males}[sex]
            whole, sharks = (shape, rows) if scaling == "each-sex" else (females + males, both)
            n, counts = sharks["count"].sum(), dict(zip(rows.length, rows["count"], strict=True))
            for length, predicted in zip(CLASSES, shape / whole.sum(), strict=True):
                seen = counts.get(length, 0) / n
                share = predicted if variance == "predicted" else seen
                v = (share * (1 - share) + 0.1 / 45) / min(n, 3000)
                total += math.log(2 * math.pi * v) / 2 - LOG_ROOT_2PI
                total -= math.log(math.exp(-((seen - predicted) ** 2) / (2 * v)) + 0.01)
    assert model.quantities["nll_lengths"] == pytest.approx(total, rel=1e-10)


@pytest.mark.parametrize(("harvest", "expected"), [("mean", 55), ("sum", 137)])
def test_model_3_against_the_121_returns_of_gibson_and_campana_table_7(harvest, expected):
    table = Porbeagle(dataset("porbeagle-tags"), tag_harvest=harvest).tables["tags"]
    assert (table.released.sum(), table.observed.sum()) == (1083, 121)
    assert table.predicted.sum() == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(("loss", "shedding"), [(0.596, 0), (0, 0.2)])
def test_poisson_tags_match_scipy_by_year_and_by_age(example, loss, shedding):
    expected = returns_by_loop(example.current(), loss, shedding)
    model = example.clone().set(tag_loss=loss, tag_shedding=shedding)
    yearly = stats.poisson.logpmf(bundled("returns").returns, expected.groupby("year").sum())
    assert model.quantities["nll_tags"] == pytest.approx(-yearly.sum())
    counts = pd.Series(np.random.default_rng(1).poisson(expected), expected.index, name="returns")
    aged = counts[(counts > 0) | (counts.groupby("year").cumcount() == 0)].reset_index()
    aged["reporting"] = aged.year.map({2003: 0.75, 2004: 0.7})
    model = stock_of(releases=bundled("releases"), returns=aged)
    found = model.set(tag_loss=loss, tag_shedding=shedding).quantities["nll_tags"]
    assert found == pytest.approx(-stats.poisson.logpmf(counts, expected).sum())


def observations(stock, random=None):
    """Twenty catch rates a year and 1,000 lengths of each sex, 1988 to 2004, and the tags."""
    rates, lengths = [], []
    for year in range(1988, 2005):
        for place, fleet in enumerate(FLEETS):
            errors = random.lognormal(0, 0.3, 20) if random else np.ones(20)
            rates += [(year, fleet, rate) for rate in 1e-7 * abundance(stock, year, place) * errors]
            for sex in (0, 1):
                shares = (shape := caught(stock, year, place, sex)) / shape.sum()
                counts = random.multinomial(1000, shares) if random else 1000 * shares
                lengths += [(year, fleet, "FM"[sex], *c) for c in zip(CLASSES, counts, strict=True)]
    expected = returns_by_loop(stock, 0.596).groupby("year").sum()
    # Counts must be whole, so to have no noise a million times as many sharks are tagged.
    times = 1 if random else 10**6
    counts = random.poisson(expected) if random else (times * expected).round().to_numpy()
    return {
        "cpue": pd.DataFrame(rates, columns=["year", "fleet", "cpue"]),
        "lengths": pd.DataFrame(lengths, columns=["year", "fleet", "sex", "length", "count"]),
        "releases": bundled("releases").assign(released=lambda rows: times * rows.released),
        "returns": bundled("returns").assign(returns=counts),
    }


def errors_of(model, truth):
    return {name: model.parameters[name] / truth.parameters[name] - 1 for name in DISPLACED}


def test_a_refit_from_displaced_starts_recovers_model_3(example):
    model = stock_of(**observations(example.current(), np.random.default_rng(1))).set(**DISPLACED)
    assert set(model.estimated) == {*DISPLACED, "cpue_sigma"}
    fit = model.fit()
    # Twice the worst errors of an independent implementation, over 20 seeds.
    allowed = dict(zip(DISPLACED, (0.014, 0.19, 0.168, 0.014, 0.168), strict=True))
    assert all(abs(error) < allowed[name] for name, error in errors_of(model, example).items())
    spawners = example.quantities["last_spawners"]
    assert fit.quantities["last_spawners"] == pytest.approx(spawners, rel=0.152)
    assert model.cpue_sigma == pytest.approx(0.3, rel=0.15)
    assert fit.passed


def test_without_noise_only_a_variance_from_the_observations_recovers_the_truth(example):
    model, errors = stock_of(**observations(example.current())), {}
    for variance in ("predicted", "observed"):
        model.set(**DISPLACED, length_variance=variance, tags_weight=1e-6)
        space = Space(model.problem(), list(DISPLACED))
        best = descend(space, space.scaled(list(DISPLACED.values()))[None]).points[0]
        errors[variance] = errors_of(model.set(**space.natural(best)), example)
    assert max(map(abs, errors["observed"].values())) < 2e-4
    for name in ("basin_female_right", "shelf_edge_female_right"):
        assert errors["predicted"][name] == pytest.approx(-0.04, abs=0.01)


def test_both_ways_of_using_cpue_cover_the_truth(example):
    model = example.clone().fix(*example.estimated).free("r_asymptote")
    fits = CpueMethods(model).run()
    assert [len(fitted.model.catch_rates().rate) for fitted in fits.values()] == [333, 51]
    for fitted in fits.values():
        low, high = fitted.fit.intervals["r_asymptote"]
        assert low < example.r_asymptote < high


def test_weights_scale_the_shares_and_a_batch_scores_as_its_rows_do(example):
    model, plain = example.clone().set(cpue_weight=2, lengths_weight=0), example.quantities
    assert model.quantities["nll"] == pytest.approx(2 * plain["nll_cpue"] + plain["nll_tags"])
    assert model.tables["objective"].share.sum() == pytest.approx(model.quantities["nll"])
    varied = {"r_asymptote": [2.1e5, 2.5e5, 1e5], "male_growth.k": [0.07, 0.09, 0.08]}
    space = Space(example.problem(), list(varied))
    batch = space.nll(np.log(np.array(list(varied.values())).T))
    for row in (0, 1):
        alone = example.clone().set(**{name: values[row] for name, values in varied.items()})
        assert batch[row] == pytest.approx(alone.quantities["nll"])
    assert batch[2] == np.inf


def test_the_script_reproduces_the_simulated_files_and_their_truth(example):
    script = runpy.run_path(str(shipped("datasets") / "simulate/porbeagle.py"))
    for name, table in script["tables"]().items():
        written = (shipped("datasets") / f"{name}.csv").read_text()
        assert table.to_csv(index=False, lineterminator="\n") == written
    about = example.data.about
    assert about.truth.items() <= script["truth"]().parameters.items()
    true = list(about.true_series["spawners"].values())
    np.testing.assert_allclose(true, example.current().spawners[0], atol=0.5)


OWN = "Year,North,South catch,Total\n" + "".join(f"{y},50,100,150\n" for y in range(1990, 2000))


def test_landings_alone_run_and_a_fit_says_what_it_needs():
    model = vouched(Porbeagle(read_text(OWN), r_asymptote=1e5))
    assert model.landings().fleets == ("North", "South catch")
    assert 0 < model.quantities["depletion"] < 1
    assert all(model.tables[name].empty for name in ("objective", "cpue", "lengths", "tags"))
    with pytest.raises(InputError, match=r"Landings alone.*CPUE records"):
        model.fit()


@pytest.mark.parametrize(
    "text",
    [
        "year,fleet,cpue\n1991,south,3\n1992,south,2\n1993,south,1\n"
        "1991,north,6\n1992,north,5\n1993,north,4\n",
        "year,fleet,cpue\n1991,2,3\n1992,2,2\n1993,2,1\n1991,1,6\n1992,1,5\n1993,1,4\n",
        "year,South CPUE,North CPUE\n1991,3,6\n1992,2,5\n1993,1,4\n2010,1,\n",
    ],
)
def test_cpue_finds_its_fleet_in_any_layout(text):
    table = vouched(Porbeagle([read_text(OWN), read_text(text)], r_asymptote=1e5)).tables["cpue"]
    assert list(table.observed) == [6, 5, 4, 3, 2, 1]
    assert list(table.fleet) == ["North"] * 3 + ["South catch"] * 3


def test_lengths_in_wide_classes_keep_their_classes():
    rows = {"year": 1995, "fleet": "basin", "length (mm)": range(950, 2000, 100), "count": 7}
    table = stock_of(lengths=pd.DataFrame(rows)).tables["lengths"]
    assert list(table.length[table.observed > 0]) == list(range(95, 200, 10))
    assert set(np.diff(table.length)) == {10}
    assert table.predicted.sum() == pytest.approx(77)


@pytest.mark.parametrize(
    ("role", "text", "complaint"),
    [
        ("cpue", "year,fleet,vessel,cpue\n1991,east,1,3\n1992,east,1,2\n", "has no landings"),
        ("lengths", "year,length\n1991,100\n1991,120\n", "which fleet"),
        ("returns", "year,returns\n1991,1.5\n1992,2\n", "whole number"),
        ("returns", "year,returns,reporting\n1991,1,90\n1992,2,90\n", "at most 1"),
        ("landings", "year,a,b\n1990,1,2\n1991,1,2\n1993,1,2\n", "no landings for 1992"),
        ("landings", "year,a,b,c,d\n1990,5,2,3,4\n1991,5,2,3,4\n1992,5,2,3,4\n", "4 fleets"),
    ],
)
def test_bad_data_are_refused_in_words(role, text, complaint):
    with pytest.raises(InputError, match=complaint):
        Porbeagle({"landings": read_text(OWN), role: read_text(text)})


def test_the_glm_is_left_for_a_job():
    model = Porbeagle()
    draw = plots_for(model).tabs["CPUE"][0]
    figure = draw(Scene(model, on_event_loop=True))
    assert model.awaits_glm()
    assert model.clone().set(cpue_method="standardised").slow_work()
    figure.slow_work(model, None)
    done = draw(Scene(model, on_event_loop=True))
    assert done.slow_work is None
    assert not model.set(cpue_method="standardised").slow_work()
    assert [np.isfinite(one.layers[1].y).any() for one in (figure, done)] == [False, True]


def test_viability_draws_the_present_stock_and_projects_each_draw_as_it_would_alone(example):
    calm = {"years": 10, "recruitment_sd": 0, "survival_sd": 0}
    drawn, spread = example.viability(20, **calm), example.standard_errors(20)
    assert np.ptp(drawn.spawners[0]) > 0
    one = spread.model.clone().set(**{k: v[7] for k, v in spread.sample.values.items()})
    assert drawn.spawners[:, 7] == pytest.approx(one.future(drawn.rates)[:11])
    assert drawn.run_targets["20%"][7, 0] == pytest.approx(one.quantities["spawners_20"])
