"""Projections, against closed forms and the stand-ins for ICES (1999), 1993 meeting, section 4."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import explorer as fx
from explorer.advice import recruitment, risk
from explorer.advice.stock import BiomassStock
from explorer.core.values import Values
from explorer.inference.draws import Draws
from explorer.sheet.layout.registry import lay_out
from explorer.studies.findings import Run
from explorer.studies.plots.projection import OFFER
from explorer.studies.projection.projection import Projection

CERTAIN = {"uncertainty": "none", "recruitment": "none", "runs": 20}


@pytest.fixture(scope="module")
def stock():
    model = fx.Schaefer()
    model.fit()
    return model


@pytest.fixture(scope="module")
def young():
    """A short-lived stock whose recruits are fished at once, with a fitted recruitment curve."""
    curve = fx.BevertonHolt()
    curve.fit()
    values = {"natural_mortality": 0.2, "oldest_age": 20, "growth.k": 0.3, "selectivity.a0": 1}
    stock = fx.AgeStructuredProduction(fx.dataset("simulated-stock"), stock_recruit=curve, **values)
    return stock.confirm(*stock.missing)


def median(advice, name):
    return advice.fans[name].table[50]


@pytest.mark.parametrize(
    ("form", "settled"),
    [
        (fx.Schaefer, 1 - 0.1 / 0.4),
        (fx.Fox, np.exp(-0.1 / 0.4)),
        (lambda **values: fx.PellaTomlinson(shape=2, **values), np.sqrt(1 - 2 * 0.1 / 0.4)),
    ],
)
def test_without_noise_it_settles_at_the_analytic_equilibrium(form, settled):
    advice = form(r=0.4, K=20_000).project(policy="fishing", fishing=0.1, years=100, **CERTAIN)
    assert median(advice, "depletion").iloc[-1] == pytest.approx(settled, rel=1e-8)
    assert median(advice, "catch").iloc[-1] == pytest.approx(2000 * settled, rel=1e-8)
    assert advice.coverage().startswith("none. Left out: the present state")


@pytest.mark.parametrize(
    "more", [{}, {"first_age": 3, "oldest_fish": "plus", "stock_recruit": "ricker"}]
)
def test_without_noise_it_is_the_models_own_projection(more):
    model = fx.AgeStructuredProduction(projected_catch=9000, **more)
    own = model.tables["projection"].set_index("year")
    advice = model.project(catch=9000, others=[0], **CERTAIN)
    assert np.allclose(median(advice, "spawners")[own.index], own["spawners"], rtol=1e-9)
    assert np.allclose(median(advice, "fishing")[own.index[:-1]], own["fishing_mortality"][:-1])


def test_constant_recruitment_settles_at_yield_per_recruit_and_is_warned_of():
    model = fx.AgeStructuredProduction(stock_recruit="constant-recruitment")
    advice = model.project(policy="fishing", fishing=0.1, years=70, others=[0], **CERTAIN)
    each = model.life_history.current_schedule().per_recruit(0.1)[0].item()
    assert median(advice, "catch").iloc[-1] == pytest.approx(each * model.recruitment)
    assert "does not fall with the stock" in advice.warnings[0]


def test_with_only_lognormal_recruitment_the_profile_is_a_shifted_lognormal(young):
    start = young.present(Values(young))
    fishing, life = start.fishing[0, -1], young.life_history.current_schedule()
    rate = fishing * life.selectivity[0]
    by_age = (
        start.stock.numbers[0, 0] * life.weight[0] * rate / (rate + 0.2) * -np.expm1(-rate - 0.2)
    )
    advice = young.project(uncertainty="none", variability=0.6, years=1, runs=2000, others=[0])
    expected = stats.lognorm(0.6, by_age[1:].sum(), by_age[0] * np.exp(-0.18))
    assert stats.kstest(*advice.profiles.values(), expected.cdf).pvalue > 0.01
    assert advice.chance_of_raising_f(expected.ppf(0.8)) == pytest.approx(0.8, abs=0.03)


def test_with_small_errors_the_methods_profiles_converge():
    truth = fx.Schaefer(r=0.4, K=10_000).sheet.iloc[:-1]
    noise = np.exp(np.random.default_rng(1).normal(0, 0.01, len(truth)))
    model = fx.Schaefer(truth[["year", "catch"]].assign(index=truth["biomass"] * noise))
    model.set(process_sd=0, initial_depletion=1)
    model.fit()
    profiles = model.project(profiles="all", recruitment="none", years=1).profiles
    assert len(profiles) >= 3
    ends = np.array([np.quantile(one, [0.1, 0.5, 0.9]) for one in profiles.values()])
    assert np.ptp(ends, axis=0).max() < 0.2 * np.ptp(ends[0])


def test_the_risk_in_one_year_matches_quadrature(stock):
    advice = stock.project(uncertainty="none", catch=900, limit=0.55, years=1, runs=20_000)
    luck = stats.norm(-0.005, 0.1)
    now = stock.sheet["biomass"].iloc[-1] * np.exp(luck.ppf((np.arange(500) + 0.5) / 500))
    expected = now + stock.r * now * (1 - now / stock.K) - 900
    tail = luck.cdf(np.log(0.55 * stock.K / expected)).mean()
    assert 0.02 < tail < 0.98
    assert advice.risk == pytest.approx(tail, abs=0.01)


def test_every_stock_in_the_catalogue_can_be_projected_and_shown():
    for form in (fx.Schaefer, fx.PellaTomlinson, fx.AgeStructuredProduction, fx.StockReduction):
        study = Projection(form(), runs=30, years=3)
        findings = OFFER.show(Run(study, study.run()))
        aged = not issubclass(form, fx.BiomassModel)
        method = "Year classes drawn" if aged else "State-space posterior"
        assert f"present state of the stock ({method})" in findings.covers
        assert findings.pages["Decision table"][0].frame.notna().all(axis=None)


def test_monte_carlo_carries_an_uncertain_input():
    model = fx.AgeStructuredProduction()
    model.set_prior("natural_mortality", fx.Prior.uniform(0.02, 0.2))
    held, drawn = (
        np.ptp(model.project(uncertainty=one, runs=40, years=1).fans["spawners"].table.iloc[0])
        for one in ("bootstrap", "monte-carlo")
    )
    assert drawn > 2 * held


def test_options_share_their_draws_and_a_seed_repeats_them(stock):
    one = stock.project(catch=800, others="900; 1000", runs=100, seed=4)
    other = stock.project(catch=900, others=[800], runs=100, seed=4)
    pd.testing.assert_series_equal(
        one.decisions.loc[other.option], other.decisions.loc[other.option]
    )
    low, high = (one.outcomes[f"Catch {catch} t"] for catch in (800, 1000))
    assert (high.ever_below >= low.ever_below).all()
    assert (one.risk_by_year["below"] <= one.risk_by_year["below_so_far"]).all()
    assert one.risk_by_year["below_so_far"].iloc[-1] == one.risk
    assert not one.decisions.equals(
        stock.project(catch=800, others="900; 1000", runs=100).decisions
    )


@pytest.mark.parametrize("form", [fx.Schaefer, fx.Fox, fx.AgeStructuredProduction])
def test_a_catch_that_cannot_be_taken_is_cut_and_counted(form):
    advice = form().project(catch=1e7, others=[0], years=8, **CERTAIN)
    assert advice.decisions.loc[advice.option, "short"] == 1
    assert advice.decisions.loc["No fishing", "short"] == 0
    assert "In 20 of 20 runs" in advice.warnings[0]
    assert (median(advice, "spawners") >= 0).all()
    assert median(advice, "catch").max() < 1e7


def test_the_rule_follows_its_ramp(stock):
    advice = stock.project(policy="rule", fishing=0.3, trigger=0.9, closure=0.2, **CERTAIN)
    state = median(advice, "depletion").loc[advice.year :].iloc[:-1]
    assert np.allclose(median(advice, "fishing").loc[advice.year :], 0.3 * (state - 0.2) / 0.7)


def test_draws_that_could_not_have_supplied_the_catches_are_counted(stock):
    draws = Draws("Mine", {"K": np.array([12_000.0, 100, 13_000])}, "K")
    advice = Projection(stock).run(draws=draws)
    assert advice.runs == 2
    assert "1 of 3" in advice.warnings[0]


def test_lognormal_luck_has_its_mean_scatter_and_correlation():
    logs = recruitment.lognormal(np.random.default_rng(1).random((40_000, 3)), 0.5, 0.6).values
    assert np.exp(logs).mean(axis=0) == pytest.approx(1, abs=0.01)
    assert logs.std(axis=0) == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(logs.T)[0, 1:] == pytest.approx([0.6, 0.36], abs=0.02)


@pytest.mark.parametrize(("width", "weights"), [(np.inf, [1, 1, 1]), (1.0, [1, 1 / 2, 1 / 5])])
def test_past_recruits_are_drawn_with_cauchy_weights(width, weights):
    even, rows = (np.arange(1000)[:, None] + 0.5) / 1000, np.ones((1000, 1))
    luck = recruitment.PastRecruits(even, rows * np.exp([0, 1, 2]), rows * [30, 10, 20], width)
    drawn = luck.drawn(np.ones(1000), 0)
    shares = [(drawn == value).mean() for value in (30, 10, 20)]
    assert shares == pytest.approx(np.divide(weights, sum(weights)), abs=0.001)


def test_the_kernel_is_narrow_only_where_the_stock_matters():
    spawners = np.geomspace(1, 100, 30)
    assert recruitment.kernel_width(spawners, spawners) < 0.1
    assert recruitment.kernel_width(spawners, np.tile([1.0, 2.0], 15)) > 2


def test_past_values_come_from_the_fitted_curve_and_scatter_about_the_stocks_own(young):
    start = young.present(Values(young))
    spawners, recruits = (one[0] for one in start.pairs)
    assert (recruits / start.stock.recruit(spawners)).mean() == pytest.approx(1)
    assert Projection(young).variability == pytest.approx(
        young.stock_recruit.quantities["sigma"], abs=0.02
    )
    hard = {"policy": "fishing", "fishing": 2, "uncertainty": "none", "runs": 50, "others": [0]}
    left = {
        kind: young.project(recruitment=kind, **hard) for kind in ("curve", "kernel", "resampled")
    }
    curve, kernel, resampled = (median(one, "depletion").iloc[-1] for one in left.values())
    assert curve < kernel < resampled
    assert "below any in the recruitment data" in left["kernel"].warnings[0]


def test_yearly_change_survives_a_closure():
    catch = np.array([[110.0, 99], [0, 50], [0, 0]])
    assert risk.yearly_change(catch, 100) == pytest.approx([21 / 210, 1.5, 1])


def test_fishing_for_a_catch_takes_that_catch():
    random = np.random.default_rng(2)
    model = fx.AgeStructuredProduction()
    aged = model.present(
        Values(model, {"recruitment": model.recruitment * random.uniform(1, 3, 50)})
    )
    simple = BiomassStock(random.uniform(1, 9, 50), np.full(50, 10.0), lambda now: 0.1 * now)
    for one, most in ((aged.stock, 4), (simple, 0.9)):
        fishing = random.uniform(0, most, 50)
        assert one.fishing_for(one.catch_at(fishing)) == pytest.approx(fishing)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"runs": 10**6}, "at most 20000"),
        ({"runs": 20_000, "years": 100, "others": range(1, 13)}, "too much for this model"),
        ({"fishing": 2}, "Harvest rate must be at most 0.95"),
        ({"others": "1; two"}, "numbers with semicolons"),
        ({"recruitment": "kernel"}, "must be 'curve' or 'none'"),
        ({"closure": 0.5}, "at or below its trigger"),
    ],
)
def test_a_bad_request_is_refused(stock, settings, words):
    with pytest.raises(fx.InputError, match=words):
        stock.project(**settings)


def test_models_with_no_stock_are_refused():
    with pytest.raises(fx.InputError, match="cannot project"):
        fx.VonBertalanffy().project()
    with pytest.raises(fx.InputError, match="could not have supplied"):
        fx.Schaefer(K=3000).project(uncertainty="none")


@pytest.fixture(scope="module")
def sheet():
    model = fx.Schaefer(r=0.4, K=14_000)
    return fx.Workbook.of(lay_out(model).document, model)()


def test_an_edited_sheet_is_projected_by_its_own_formulas(sheet):
    edited = sheet.with_cells({"E2:E32": sheet.formula("E2").replace("(1-D2/", "-LN(D2/")})
    settings = {"uncertainty": "none", "runs": 20, "years": 5, "others": [0], "policy": "rule"}
    ours, theirs = edited.project(**settings), fx.Fox(r=0.4, K=14_000).project(**settings)
    pd.testing.assert_frame_equal(ours.decisions, theirs.decisions, rtol=1e-6)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"D10": "=D9+E9-B9+50"}, "do not give the biomass of 1999"),
        ({"D3:D32": "=D2+E2-1.1*B2"}, "less the catch"),
        ({"E2:E32": "=0.2*D2"}, "does not level off"),
        ({"D1": "Stock"}, "columns headed Year, Catch and Biomass"),
    ],
)
def test_a_sheet_that_says_nothing_of_the_future_is_refused(sheet, cells, words):
    with pytest.raises(fx.InputError, match=words):
        sheet.with_cells(cells).project(**CERTAIN)
