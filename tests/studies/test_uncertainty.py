import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import explorer as fx
from explorer.core import estimable
from explorer.core.parameters import Number
from explorer.core.results import Output
from explorer.inference.draws import Draws
from explorer.inference.likelihood import Deviance, Likelihood, Series
from explorer.inference.priors import Prior
from explorer.inference.replicates import refit_each
from explorer.sheet.layout.registry import lay_out
from explorer.studies.bootstrap import Bootstrap, resampler
from explorer.studies.errors import StandardErrors
from explorer.studies.fitted import Fitted
from explorer.studies.inputs import MonteCarlo
from explorer.studies.profile import Profile
from explorer.studies.retrospective import Retrospective
from explorer.studies.spread import Spread, side_by_side
from tests.helpers import schaefer_stock

X = np.arange(1.0, 13)
Y = 2 + 0.5 * X + np.random.default_rng(3).normal(0, 0.4, 12)
LINE = stats.linregress(X, Y)
AT_20 = np.sqrt(LINE.intercept_stderr**2 + (400 - 40 * X.mean()) * LINE.stderr**2)


def line(objective="=SUMSQ(C1:C12)"):
    cells = {"A1": list(X), "B1": list(Y), "C1:C12": "=B1-$E$1-$E$2*A1", "E1": 1, "E2": 1}
    return fx.Workbook.from_cells(cells | {"E3": objective}, sliders=["E1", "E2"], objective="E3")


def perch():
    return fx.Schaefer(fx.dataset("pacific-ocean-perch"), indices="cpue", index_timing="mid")


def own_refits(model, count, kind="residual"):
    """A fit, the datasets that a seed gives, and the batched refits to those same datasets."""
    fitted = Fitted.of(model, lambda _: None)
    first, second = (resampler(fitted, kind, np.random.default_rng(1))[1] for _ in range(2))
    refits = refit_each(fitted.space, fitted.point, count, second, {}, lambda _: None)
    return fitted, first(count), refits


class Formula(estimable.EstimableModel):
    """A straight line through X and Y, and outputs whose sensitivities are known."""

    key = title = "formula"
    a, b, u, v, w = (
        Number(1, label=n, symbol=n, unit="", doc=n, span=(-5, 5), fixed=n > "b") for n in "abuvw"
    )

    def likelihood(self):
        return Likelihood((Series("y", X),))

    def residuals(self, p):
        return Y - p.a - p.b * X - (p.u - 1)

    def derive(self, p):
        ishigami = np.sin(p.u) + 7 * np.sin(p.v) ** 2 + 0.1 * p.w**4 * np.sin(p.u)
        outputs = {"at_20": p.a + 20 * p.b, "sum": p.a + 2 * p.v + 3 * p.w, "ishigami": ishigami}
        return [*self.scores(p), *(Output(k, k, v) for k, v in outputs.items())]


def test_the_delta_method_is_exact_for_a_linear_output():
    found = Formula().standard_errors(4000)
    expected = {"a": LINE.intercept_stderr, "b": LINE.stderr, "at_20": AT_20}
    assert {k: found.standard_errors[k] for k in expected} == pytest.approx(expected, rel=1e-6)
    ends = stats.t.interval(0.95, 10, LINE.slope, LINE.stderr)
    assert tuple(found.intervals["b"]) == pytest.approx(ends, rel=1e-6)
    assert found.draws["at_20"].std() == pytest.approx(AT_20, rel=0.04)


def test_the_profile_of_a_linear_output_has_its_closed_form():
    found, centre = Formula().profile("at_20"), LINE.intercept + 20 * LINE.slope
    rise = 6 * np.log1p(((found.curve["value"] - centre) / AT_20) ** 2 / 10)
    assert found.curve["rise"].to_numpy() == pytest.approx(rise, abs=1e-4)
    half = AT_20 * np.sqrt(10 * np.expm1(found.cutoff / 6))
    assert tuple(found.interval) == pytest.approx((centre - half, centre + half), abs=1e-3 * half)


def test_the_profile_of_msy_matches_scipy_with_msy_as_a_parameter():
    stock = fx.Schaefer(schaefer_stock(noise=0.25))
    least, found = stock.fit().quantities["nll"], stock.profile("msy")
    for msy in found.interval:
        near = found.curve["K"][(found.curve["value"] - msy).abs().idxmin()]
        best = optimize.minimize_scalar(
            lambda K, msy=msy: np.nan_to_num(
                stock.set(K=K, r=4 * msy / K).quantities["nll"], nan=9
            ),
            bounds=(0.97 * near, 1.03 * near),
        )
        cutoff = 30 / 2 * np.log1p(stats.t.ppf(0.975, 27) ** 2 / 27)
        assert best.fun - least == pytest.approx(cutoff, abs=0.01)


def test_a_profile_is_open_only_where_a_bound_ends_it():
    msy, size = perch().profile("msy"), perch().profile("K")
    assert (msy.interval.open_low, msy.interval.open_high) == (True, False)
    assert (size.interval.open_low, size.interval.open_high) == (False, False)
    assert "open" in msy.warnings[-1]


@pytest.mark.parametrize("kind", ["residual", "parametric"])
def test_the_bootstrap_of_a_line_gives_the_regressions_standard_errors(kind):
    found = Formula().bootstrap(5000, kind=kind)
    assert found.standard_errors["b"] == pytest.approx(LINE.stderr, rel=0.03)
    assert found.standard_errors["at_20"] == pytest.approx(AT_20, rel=0.03)


def test_each_replicate_is_the_ordinary_fit_to_its_own_data():
    data = schaefer_stock()
    data["survey"] = schaefer_stock(noise=0.4, seed=1)["index"].where(data["year"] % 2 == 0)
    fitted, sets, refits = own_refits(fx.Schaefer(data), 3)
    draws = fitted.draws("", "", refits, {})
    errors = sets.residuals(fitted.space.natural(np.tile(fitted.point, (3, 1))), np.arange(3))
    assert errors[:, 30:].std() > 2 * errors[:, :30].std()  # each series keeps its own scatter
    for row, (name, part) in enumerate([("index", slice(30)), ("survey", slice(30, None))]):
        seen, new = data[name].notna(), np.exp(errors[2, part] + sets.levels[2, row])
        data.loc[seen, name] = fitted.model.column(f"predicted_{name}")[:30][seen] * new
    again = fx.Schaefer(data).fit()
    for name, values in (draws.values | draws.quantities).items():
        assert values[2] == pytest.approx((again.parameters | again.quantities)[name], rel=1e-3)


def test_with_small_errors_the_methods_agree():
    stock = fx.Schaefer(schaefer_stock(noise=0.01, years=80))
    results = [stock.standard_errors(), stock.bootstrap(2000), stock.bootstrap(kind="parametric")]
    table = side_by_side(*results, stock.profile("msy"), stock.profile("q"))
    for name in ("msy", "q"):
        widths = (table["high"] - table["low"])[name]
        assert len(widths) == 4
        assert widths.to_numpy() == pytest.approx(widths.iloc[0], rel=0.08)


def test_perch_refits_on_a_bound_are_counted():
    found = perch().bootstrap(1000)
    assert found.diagnostics["Refits on a bound"] == (found.draws["r"] < 1.001e-4).sum() > 0
    assert "rest on a bound" in repr(found)


def test_an_interval_past_its_bounds_suggests_the_bootstrap_only_where_it_runs():
    few = fx.VonBertalanffy(pd.DataFrame({"age": [1, 2, 3, 4, 5], "length": [20, 34, 38, 52, 55]}))
    assert few.standard_errors(100).warnings[-1].endswith("Use a profile or the bootstrap.")
    assert fx.TimeSeriesAge().standard_errors(100).warnings[-1].endswith("Use a profile.")


def test_a_refused_posterior_suggests_the_bootstrap_only_where_it_runs():
    with pytest.raises(fx.InputError, match=r"“F of .* delta method or the bootstrap, or fix"):
        fx.Separable().posterior()
    with pytest.raises(fx.InputError, match="Use the delta method, or fix"):
        fx.TimeSeriesAge().posterior()


@pytest.mark.parametrize("kind", ["residual", "parametric"])
def test_pooled_fish_are_resampled_one_by_one(kind):
    age = np.repeat(np.arange(1.0, 6), [200, 100, 50, 30, 20])
    length = 80 * -np.expm1(-0.4 * age) + np.random.default_rng(0).normal(0, 3, 400)
    curve = lambda x, top, k, t0: top * -np.expm1(-k * (x - t0))  # noqa: E731
    errors = np.sqrt(optimize.curve_fit(curve, age, length, (80, 0.4, 0))[1].diagonal())
    growth = fx.VonBertalanffy(pd.DataFrame({"age": age, "length": length}))
    found, names = growth.bootstrap(2000, kind=kind), ["l_inf", "k", "t0"]
    assert found.draws[names].std().to_numpy() == pytest.approx(errors, rel=0.06)
    assert found.draws["sse"].mean() == pytest.approx(found.variables["sse"].values, rel=0.01)
    assert growth.standard_errors().table.loc[names, "standard_error"].to_numpy() == pytest.approx(
        errors, rel=1e-3
    )


@pytest.mark.slow
def test_maturity_is_resampled_as_counts_and_matches_logistic_regression():
    length = np.linspace(20, 80, 400)
    mature = np.random.default_rng(0).random(400) < 1 / (1 + np.exp(-(length - 50) / 6))
    ogive = fx.LogisticMaturity(pd.DataFrame({"length": length, "mature": mature.astype(int)}))
    ogive.fit()
    design, share = np.column_stack([np.ones(400), length]), ogive(length)
    expected = np.sqrt(np.linalg.inv(design.T * share * (1 - share) @ design)[1, 1])
    assert ogive.standard_errors(50).standard_errors["slope"] == pytest.approx(expected, rel=2e-3)
    found = ogive.bootstrap(1000)  # which gives a standard error to 2.2%
    assert (found.method, found.failed) == ("Binomial bootstrap", 0)
    # In 400 fish the slope scatters 5% more than that formula says, so refit by Newton's method.
    drawn, lines = np.random.default_rng(1).random((10_000, 400)) < share, np.zeros((10_000, 2))
    for _ in range(10):
        chance = 1 / (1 + np.exp(-lines @ design.T))
        information = np.tensordot(chance * (1 - chance), design[:, None] * design[..., None], 1)
        lines += np.linalg.solve(information, ((drawn - chance) @ design)[..., None])[..., 0]
    assert found.standard_errors["slope"] == pytest.approx(lines[:, 1].std(), rel=0.07)


def test_refits_at_a_kink_are_finished_and_not_lost():
    fitted, sets, refits = own_refits(fx.HockeyStick(), 60)
    assert refits.settled.all()
    nearby = np.random.default_rng(0).normal(
        0, 5e-5, (200, 2)
    )  # beyond the next kink may be better
    for row, point in enumerate(refits.points):
        residuals = sets.residuals(fitted.space.natural(point + nearby), np.full(200, row))
        assert sets.likelihood.nll(residuals).min() > refits.nll[row] - 2e-5


def test_a_seed_repeats_a_run_in_any_size_of_batch_and_the_model_stays(monkeypatch):
    stock = fx.Schaefer()
    before, first = stock.parameters, stock.bootstrap(40, seed=5)
    assert stock.parameters == before
    assert not np.allclose(first.draws, stock.bootstrap(40, seed=6).draws)
    monkeypatch.setattr(estimable, "_NUMBERS_PER_CALL", 600)
    assert stock.bootstrap(40, seed=5).draws.to_numpy() == pytest.approx(first.draws.to_numpy())


def test_bands_are_the_quantiles_of_each_draws_trajectory():
    stock = fx.Schaefer()
    found = stock.bootstrap(30)
    runs = [stock.set(r=r, K=K).column("biomass") for r, K in found.draws[["r", "K"]].to_numpy()]
    band = found.bands["biomass"].table[["low", "median", "high"]].to_numpy().T
    assert band == pytest.approx(np.quantile(runs, [0.025, 0.5, 0.975], axis=0))
    index = np.quantile(runs * found.draws[["q"]].to_numpy(), 0.975, axis=0)
    assert found.bands["predicted"].table["high"].to_numpy() == pytest.approx(index)


def test_a_sheet_gives_what_its_model_gives():
    stock = fx.Schaefer(schaefer_stock(years=15))
    stock.fit()
    sheet = fx.Workbook(lay_out(stock).document)
    ours, theirs = sheet.bootstrap(20), stock.bootstrap(20)
    for name in ("r", "msy", "sse"):
        assert tuple(ours.intervals[name]) == pytest.approx(tuple(theirs.intervals[name]), rel=1e-3)
    assert len(ours.bands) == 2
    (rho,) = sheet.retrospective(2).rho.values()
    assert rho == pytest.approx(stock.retrospective(2).rho["biomass"], abs=1e-4)


def test_a_sheet_of_ones_own_has_standard_errors_unless_its_objective_is_opaque():
    assert line().standard_errors(10).table["standard_error"].iloc[1] == pytest.approx(LINE.stderr)
    opaque = line("=ABS(C1)+ABS(C12)")
    for study in (Bootstrap, StandardErrors, Profile):
        with pytest.raises(fx.InputError, match="plain sum of squares"):
            study(opaque).check()
    assert not Retrospective.suits(line())


def test_monte_carlo_refits_for_each_input():
    found = Formula().monte_carlo({"u": Prior.normal(1, 0.5)}, 2000)
    assert (found.draws["a"] + found.draws["u"] - 1).to_numpy() == pytest.approx(
        LINE.intercept, abs=1e-3
    )
    both = Formula().set_prior("u", Prior.normal(1, 0.5))
    found = both.monte_carlo(replicates=4000, observations="resampled")
    assert found.draws["a"].std() == pytest.approx(np.hypot(0.5, LINE.intercept_stderr), rel=0.04)


def test_monte_carlo_over_natural_mortality_matches_single_fits():
    stock = fx.AgeStructuredProduction()
    found = stock.monte_carlo({"natural_mortality": Prior.uniform(0.02, 0.28)}, 20)
    row = found.draws.loc[found.draws["natural_mortality"].idxmax()]
    stock.set(natural_mortality=row["natural_mortality"]).fit()
    assert (found.failed, row["recruitment"]) == (0, pytest.approx(stock.recruitment, rel=1e-3))


def test_failed_draws_are_counted_by_cause():
    stock, inputs = fx.Schaefer(r=0.39).fix("K").set(K=10_000), {"K": Prior.uniform(10, 4000)}
    found = stock.monte_carlo(inputs, 60)
    assert found.failures[stock.infeasible] > 0
    assert found.failed + len(found.draws) == 60
    assert f"{found.failed} of 60 draws failed" in repr(found)
    with pytest.raises(fx.InputError, match="needs every one of its runs"):
        stock.fast("msy", inputs, 65)
    with pytest.raises(fx.InputError, match=r"every draw failed.*3 because it broke"):
        Spread.of(stock, Draws("Trial", {"r": np.empty(0)}, "", {"it broke": 3}))


def test_fast_shares_of_a_sum_are_its_terms_variances():
    inputs = {"u": Prior.uniform(0, 4), "v": Prior.uniform(0, 1), "w": Prior.uniform(0, 1)}
    shares = Formula().fast("sum", inputs).table  # u acts only through the refit of a
    assert shares["first_order"].to_numpy() == pytest.approx(np.array([16, 4, 9]) / 29, abs=0.01)


def test_fast_refuses_samples_too_few_to_tell_its_inputs_apart():
    inputs = {"u": Prior.uniform(0, 4), "v": Prior.uniform(0, 1), "w": Prior.uniform(0, 1)}
    with pytest.raises(fx.InputError, match="at least 129 samples to tell 3 inputs apart"):
        Formula().fast("sum", inputs, 128)
    shares = Formula().fast("sum", inputs, 129).table["first_order"]
    assert shares.to_numpy() == pytest.approx(np.array([16, 4, 9]) / 29, abs=0.02)


def test_fast_shares_of_the_ishigami_function():
    inputs = dict.fromkeys("uvw", Prior.uniform(-np.pi, np.pi))
    shares = Formula().fix("a", "b").fast("ishigami", inputs, 2000).table
    assert shares["first_order"].to_numpy() == pytest.approx([0.3139, 0.4424, 0], abs=0.01)
    assert shares["total"].to_numpy() == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.05)


def test_mohns_rho_is_that_of_fits_to_shortened_files():
    data = schaefer_stock()
    data["index"] *= np.where(data["year"] > 2003, 0.6, 1)  # a change in catchability
    fits = [fx.Schaefer(data[: 30 - peel]) for peel in range(4)]
    biomass = [stock.fit() and stock.column("biomass") for stock in fits]
    expected = np.mean([biomass[k][29 - k] / biomass[0][29 - k] - 1 for k in (1, 2, 3)])
    found = fx.Schaefer(data).retrospective(3)
    assert found.rho["biomass"] == pytest.approx(expected, rel=1e-4)
    assert abs(expected) > 0.01
    assert list(found.series["biomass"]) == [2009, 2008, 2007, 2006]
    assert fx.Schaefer(schaefer_stock(noise=0)).retrospective(3).rho == pytest.approx(
        {"biomass": 0, "harvest_rate": 0}, abs=1e-6
    )


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda stock: stock.bootstrap(10**6), "at most 20000"),
        (lambda stock: stock.bootstrap(kind="wild"), "'residual' or 'parametric'"),
        (lambda stock: stock.fix("r", "K").bootstrap(), "Every parameter is fixed"),
        (lambda stock: stock.profile("initial_depletion"), "must be 'r', 'K', 'msy'"),
        (lambda stock: stock.monte_carlo(), "needs a distribution"),
        (lambda stock: stock.monte_carlo({"r": Prior.uniform(0.1, 1)}), "Fix it first"),
        (lambda stock: stock.monte_carlo({"initial_depletion": (0, 1)}), "a Prior"),
        (lambda stock: stock.retrospective(29), "at most"),
        (lambda _: fx.VonBertalanffy().retrospective(), "no series of years"),
    ],
)
def test_refusals(ask, words):
    with pytest.raises(fx.InputError, match=words):
        ask(fx.Schaefer())


@pytest.mark.parametrize("study", [Bootstrap, StandardErrors, Profile, MonteCarlo, Retrospective])
def test_progress_is_reported_and_can_cancel(study):
    stock, seen = fx.Schaefer().set_prior("initial_depletion", Prior.uniform(0.8, 1)), []

    def watch(fraction):
        seen.append(fraction)
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(stock).run(watch)
    assert len(seen) > 5
    assert 0 <= min(seen) <= max(seen) <= 1


def test_thirty_parameters_with_known_scatter():
    random = np.random.default_rng(0)
    design, seen, names = random.normal(size=(30, 90)), random.normal(size=90), range(30)
    members = {
        f"p{n}": Number(0, label="p", symbol="p", unit="", doc="p", span=(-2, 2)) for n in names
    }

    class Known(type("Many", (estimable.EstimableModel,), members)):
        key = title = "known"

        def likelihood(self):
            return Deviance((Series("y", np.arange(90.0)),))

        def residuals(self, p):
            return seen - np.hstack([getattr(p, name) for name in members]) @ design

        def derive(self, p):
            return self.scores(p)

    model, expected = Known(), np.sqrt(np.linalg.inv(design @ design.T).diagonal())
    errors = model.standard_errors(10).table["standard_error"].to_numpy()[:30]
    assert errors == pytest.approx(expected, rel=1e-3)
    low, high = model.profile("p0").interval
    assert high - low == pytest.approx(2 * 1.96 * expected[0], rel=2e-3)
    spread = model.bootstrap(150, kind="parametric").draws[list(members)].std()
    assert (spread / expected).mean() == pytest.approx(1, abs=0.04)
