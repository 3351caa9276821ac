"""Vector parameters, composite likelihoods and presets, on a small state-space model."""

import numpy as np
import pytest
from scipy import stats

import explorer as fx
from explorer.app.page.controls import Controls
from explorer.app.page.state import PageState
from explorer.core.composite import CompositeModel, Weight
from explorer.core.parameters import Choice, Number, Preset
from explorer.core.results import Output, Track
from explorer.core.vectors import Vector
from explorer.inference.components import Compositions, Gamma, Normal, Penalty, Poisson
from explorer.inference.composite import Composite
from explorer.inference.likelihood import Series
from explorer.inference.priors import Prior

WORDS = {"symbol": "", "unit": "", "doc": "For the test."}
_random = np.random.default_rng(3)
SEEN = 5 + _random.normal(0, 0.5, 150) + _random.normal(0, 0.3, 150)


class Level(CompositeModel):
    """A mean, a normal deviation for each year, and normal errors: all is known in closed form."""

    key, title = "level", "Level"
    preset = Preset(
        {"tight": "Tight", "loose": "Loose"},
        {"tight": {"sd": 0.3}, "loose": {"sd": 0.9, "years": "20"}},
        label="Preset",
        doc="For the test.",
    )
    years = Choice({"150": "150", "20": "20"}, label="Years", doc="For the test.")
    mean = Number(4, label="Mean", span=(0, 10), **WORDS)
    sd = Number(1, label="Error", positive=True, fixed=True, group="Errors", **WORDS)
    deviations = Vector(lambda m: range(int(m.years)), label="Deviations", **WORDS)
    index_weight = Weight("index")

    def components(self):
        years = np.arange(float(self.years))
        return [
            Normal("index", "Index", (Series("Index", years),)),
            Normal("process", "Process", (Series("Process", years),), role="process"),
        ]

    def compare(self, p):
        errors = SEEN[: int(self.years)] - p.mean - p.deviations
        return {"index": (errors, p.sd), "process": (p.deviations, 0.5)}

    def derive(self, p):
        return [Output("last", "Last", p.mean + p.deviations[:, -1:]), *self.scores(p)]

    def tabulate(self, p):
        return {"sheet": self.shares}

    def trajectories(self, p):
        return [Track("state", "State", np.arange(int(self.years)), p.mean + p.deviations)]


def test_150_deviations_are_shrunk_as_theory_says():
    model = Level()
    fit = model.fit()
    assert fit.passed
    assert model.mean == pytest.approx(SEEN.mean(), abs=1e-5)
    shrunk = (SEEN - SEEN.mean()) * 0.25 / (0.25 + 0.09)
    assert model.labelled("deviations").to_numpy() == pytest.approx(shrunk, abs=1e-5)
    half = 1.959964 * np.sqrt(0.34 / 150)
    assert tuple(fit.intervals["mean"]) == pytest.approx(model.mean + np.array([-half, half]))
    assert list(fit.intervals) == ["mean"]
    assert "150 values of deviations" in repr(fit)
    assert model.sheet["share"].sum() == pytest.approx(model.quantities["nll"])


def test_the_delta_method_the_profile_and_the_bootstrap_agree_with_the_closed_form():
    model, error = Level(years="20"), np.sqrt(0.34 / 20)
    assert model.standard_errors(50).standard_errors["mean"] == pytest.approx(error, rel=1e-4)
    low, high = model.profile("mean").interval
    assert high - low == pytest.approx(2 * 1.96 * error, rel=0.01)
    spread = model.bootstrap(2000)  # which gives a standard error to 1.6%
    assert spread.standard_errors["mean"] == pytest.approx(error, rel=0.05)
    assert list(spread.table.index) == ["mean", "last", "nll"]
    assert len(spread.bands["state"].table) == 20
    with pytest.raises(fx.InputError, match="cannot sample the 20 values"):
        model.posterior()


def test_a_free_standard_deviation_has_its_usual_estimate_and_error():
    model = Level().fix("deviations").free("sd")
    model.fit()
    assert model.sd == pytest.approx(SEEN.std(), rel=1e-5)
    error = model.standard_errors(50).standard_errors["sd"]
    assert error == pytest.approx(SEEN.std() / np.sqrt(300), rel=1e-3)


def test_a_weight_counts_as_more_data_and_is_reported():
    model = Level(years="20", index_weight=4).fix("deviations")
    fit = model.fit()
    assert np.ptp(tuple(fit.intervals["mean"])) == pytest.approx(3.92 * 0.3 / 80**0.5, rel=1e-3)
    assert not next(check for check in fit.checks if check.name == "weights").passed
    with pytest.raises(fx.InputError, match="never estimated"):
        model.free("index_weight")


def test_a_mode_and_a_posterior_each_count_the_prior_once():
    class Believed(Level):
        fits_mode = True

    model = Believed(preset="loose").fix("deviations").set_prior("mean", Prior.normal(3, 0.2))
    precision = 20 / 0.81 + 25
    centre = (SEEN[:20].sum() / 0.81 + 3 * 25) / precision
    assert model.fit().parameters["mean"] == pytest.approx(centre, abs=1e-5)
    draws = model.posterior(1000).draws["mean"]
    assert (draws.mean(), draws.std()) == pytest.approx((centre, precision**-0.5), abs=0.02)


def test_a_vector_is_kept_by_label_and_refuses_what_does_not_fit():
    model = Level(years="20", deviations=np.arange(20)).set(**{"deviations[3]": -1})
    twin = model.clone().set(years="150")
    assert twin.value("deviations")[2:5] == (2, -1, 4)
    assert twin.value("deviations")[20:] == (0,) * 130
    before = model.parameters
    for bad, words in (([1, 2], "20, not 2"), ({99: 1}, "no year '99'"), ("x", r"\(deviations\)")):
        with pytest.raises(fx.InputError, match=words):
            model.set(mean=1, deviations=bad)
    assert model.parameters == before
    assert model.reset().value("deviations") == (0,) * 150


def test_a_preset_sets_values_yields_to_explicit_ones_and_knows_when_it_is_left():
    model = Level()
    assert (model.sd, model.moved("preset")) == (0.3, [])
    model.preset = "loose"
    assert (model.sd, model.years) == (0.9, "20")
    assert Level(preset="loose", sd=2).moved("preset") == ["sd"]


def test_the_controls_fold_groups_and_restore_a_preset():
    state = PageState(Level(sd=2))
    controls = Controls(state)
    state.show_in(controls.refresh)
    assert "150 values, one for each year" in controls.html
    assert 'data-name="sd"' not in controls.html
    controls.on_fold("group Errors")
    controls.on_restore("preset")
    controls.refresh()
    assert 'data-name="sd"' in controls.html
    assert state.model.sd == 0.3
    state.undo()
    assert state.model.sd == 2


FOUR = (Series("Four", np.arange(4.0)),)
Y = np.array([1.0, 4, 2, 7])
SHARES = {"observed": (Y / Y.sum())[None], "sizes": np.array([30])}
KINDS = {
    "normal": (Normal("x", "X", FOUR), lambda m, s: (Y - m, s)),
    "solved": (Normal("x", "X", FOUR, solved=True), lambda m, s: Y - m),
    "gamma": (Gamma("x", "X", FOUR), lambda m, s: (np.log(Y / m), s)),
    "poisson": (Poisson("x", "X", FOUR, observed=Y), lambda m, s: m),
    "robust": (Compositions("x", "X", **SHARES), lambda m, s: m / m.sum()),
    "observed": (Compositions("x", "X", from_observed=True, **SHARES), lambda m, s: m / m.sum()),
    "penalty": (Penalty("x", "X", terms=4), lambda m, s: m * s),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_components_gradient_is_that_of_its_term(kind):
    likelihood, give = Composite.of([KINDS[kind][0]]), KINDS[kind][1]
    at, step = np.random.default_rng(1).uniform(1, 4, (2, 5))
    low, mid, high = (
        likelihood.join({"x": give(x[:4], x[4])}, 1) for x in at + np.outer([-1e-6, 0, 1e-6], step)
    )
    rise = (likelihood.nll(high) - likelihood.nll(low))[0]
    assert (likelihood.gradient(mid) * (high - low)).sum() == pytest.approx(rise, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "density"),
    [
        ("normal", lambda m, s: stats.norm.logpdf(Y, m, s) + np.log(2 * np.pi) / 2),
        ("gamma", lambda m, s: stats.gamma.logpdf(Y, 1 / s, scale=m * s) + np.log(Y)),
        ("poisson", lambda m, s: stats.poisson.logpmf(Y, m)),
    ],
)
def test_terms_match_scipy(kind, density):
    likelihood, means = Composite.of([KINDS[kind][0]]), np.array([2.0, 3, 2.5, 5])
    rows = likelihood.join({"x": KINDS[kind][1](means, 0.4)}, 1)
    assert likelihood.nll(rows)[0] == pytest.approx(-density(means, 0.4).sum())
