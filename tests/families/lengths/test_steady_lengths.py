"""The steady-state length model, against closed forms, simulated fish and itself."""

import numpy as np
import pandas as pd
import pytest
import scipy
from scipy.stats import norm

import explorer as fx
from explorer.core.model import Values
from explorer.data.kinds.length_classes import Lengths
from explorer.families.lengths.equations import steady_numbers
from explorer.families.lengths.steady import SteadyStateLength

KNOWN = {"l_inf": 38.9, "k": 0.13, "fishery_mean": 25.4, "fishery_spread": 1.1}
TRUTH = {
    "fishing_mortality": 0.184,
    "a": 10.85,
    "b": 0.254,
    "l_inf_sd": 2.5,
    "survey_mean": 9.0,
    "survey_spread": 1.0,
}


def one(value):
    return np.full((1, 1), float(value))


def test_mean_length_at_constant_mortality_is_that_of_beverton_and_holt():
    edges, z, k, l_inf = np.linspace(20, 100, 401), 0.5, 0.2, 70
    numbers = steady_numbers(edges, np.full((1, 400), z), one(l_inf), one(4), one(k), one(0))[0][0]
    assert numbers.sum() == pytest.approx(1 / z)
    mean = np.average((edges[1:] + edges[:-1]) / 2, weights=numbers)
    assert mean == pytest.approx((k * l_inf + z * 20) / (k + z), rel=1e-4)


@pytest.mark.parametrize("k_cv", [0, 0.25])
def test_it_matches_fish_followed_through_their_ages(k_cv):
    model, steps = SteadyStateLength(**TRUTH, k_cv=k_cv), (np.arange(30) + 0.5) / 30
    l_inf = norm.ppf(np.tile(steps, 10), 38.9, 2.5)[:, None]
    sd, score = np.sqrt(np.log1p(k_cv**2)), np.linspace(-4, 5, 10).repeat(30)[:, None]
    k = 0.13 * np.exp(sd * score - sd**2 / 2)
    ages = np.linspace(0, 9, 1001) ** 2
    spent, middle = np.diff(ages), (ages[1:] + ages[:-1]) / 2
    length = l_inf - (l_inf - 0.5) * np.exp(-k * middle)
    dying = (10.85 * np.exp(-0.254 * length) + 0.184 * norm.cdf(length, 25.4, 1.1)) * spent
    seen = np.exp(dying / 2 - dying.cumsum(axis=1)) * spent * norm.cdf(length, 9, 1)
    counts = np.histogram(length, model.lengths().edges, weights=seen * norm.pdf(score))[0]
    gaps = model.predicted(Values(model))[0].cumsum() - counts.cumsum() / counts.sum()
    assert np.abs(gaps).max() < 0.005


def test_noise_free_lengths_give_back_every_parameter_within_one_percent():
    maker = SteadyStateLength(**TRUTH)
    data = Lengths.of([2000], maker.lengths().edges, maker.predicted(Values(maker))).to_data(
        "Exact"
    )
    fit = SteadyStateLength(data, **KNOWN).fit()
    assert {name: fit.parameters[name] for name in TRUTH} == pytest.approx(TRUTH, rel=0.01)
    assert fit.quantities["nll"] == pytest.approx(0, abs=1e-6)
    assert [c.passed for c in fit.checks if c.name in ("dispersion", "reached")] == [True]


def test_with_recruits_at_4_5_cm_the_redfish_match_an_independent_fit():
    seen = SteadyStateLength().lengths()
    model = SteadyStateLength(
        Lengths.of(seen.years, seen.edges[4:], seen.numbers[:, 4:]).to_data("Cut"), **KNOWN
    )
    found = model.fit().parameters
    assert (found["fishing_mortality"], found["b"]) == pytest.approx((0.156, 0.252), rel=0.005)
    # These two move by 5% and 3% for each centimetre, and the other fit's start is not known.
    assert (found["a"], found["l_inf_sd"]) == pytest.approx((14.86, 2.42), rel=0.02)
    assert any("recruit at 4.5 cm" in note for note in model.notes)


def test_the_redfish_are_said_not_to_be_matched():
    (check,) = SteadyStateLength(**TRUTH).own_checks({})
    assert (check.name, check.passed) == ("dispersion", False)


def test_lengths_fix_only_mortality_over_growth():
    doubled = TRUTH | {"k": 0.26, "a": 2 * 10.85, "fishing_mortality": 2 * 0.184}
    first, second = SteadyStateLength(**TRUTH), SteadyStateLength(**doubled)
    assert second.quantities["nll"] == pytest.approx(first.quantities["nll"])


def test_the_harvest_index_is_that_of_ices_230_table_3_6_7():
    table = fx.DeLury(fx.dataset("canadian-redfish-stages")).data.frame.iloc[:4]
    biomass = table.recruit_index * table.recruit_weight + table.full_index * table.full_weight
    index = SteadyStateLength().tables["yearly"]["harvest_index"]
    assert list(index) == pytest.approx(list(table.catch * table.full_weight / biomass), abs=6e-4)


def test_an_own_sample_in_uneven_ranges_with_a_stray_fish_has_a_note_and_no_nan():
    classes = ["<10", "10-15", "15-20", "20-30", "30-40", "40-80", "80-90"]
    frame = pd.DataFrame({"length (cm)": classes, "count": [30, 200, 150, 160, 50, 0, 1]})
    model = SteadyStateLength(frame, **KNOWN)
    assert np.isfinite(model.sheet.to_numpy()).all()
    assert np.isfinite(list(model.quantities.values())).all()
    assert any("no fish of 80 to 90 cm" in note for note in model.notes)
    assert model.tables["yearly"].empty


def test_an_open_last_class_holds_every_longer_fish():
    whole = SteadyStateLength(**TRUTH)
    classes = [*(f"{low - 0.5}-{low + 0.5}" for low in range(1, 35)), "34.5+"]
    cut = SteadyStateLength(pd.DataFrame({"length (cm)": classes, "count": 5}), **TRUTH, **KNOWN)
    longer = whole.predicted(Values(whole))[0, 34:].sum()
    assert cut.predicted(Values(cut))[0, -1] == pytest.approx(longer, rel=0.02)


def test_a_year_with_no_sample_is_noted_and_changes_nothing():
    seen = SteadyStateLength().lengths()
    gapped = Lengths.of(range(1990, 1993), seen.edges, seen.numbers[:3] * [[1], [0], [1]])
    closed = Lengths.of([1990, 1991], seen.edges, seen.numbers[[0, 2]])
    first, second = (
        SteadyStateLength(each.to_data("Survey"), **KNOWN) for each in (gapped, closed)
    )
    assert first.quantities == second.quantities
    assert "Survey has no samples in 1991." in first.notes


@pytest.mark.slow
def test_the_interval_of_f_allows_for_year_classes():
    """Five years of a simulated catch with F = 0.3, whose recruitment rose by half."""
    ages, edges = np.arange(0.05, 30, 0.1), np.arange(10, 112, 2.0)
    limits = 80 + 6.4 * scipy.special.ndtri((np.arange(41) + 0.5) / 41)
    lengths = limits[:, None] * -np.expm1(-0.2 * ages)
    selected = scipy.special.ndtr((lengths - 35) / 4)
    caught = selected * np.exp(-0.1 * np.cumsum(0.2 + 0.3 * selected, axis=1))
    rows = []
    for year in range(5):
        strengths = np.where(ages < 3 + year, 1.5, 1)
        counts = np.histogram(lengths, edges, weights=caught * strengths)[0]
        rows += zip([2000 + year] * 50, edges, np.round(1000 * counts / counts.sum()), strict=False)
    table = pd.DataFrame(rows, columns=["year", "length from", "count"])
    model = SteadyStateLength(table, l_inf=80, k=0.2, sampled_from="catch", a=0.2, b=0)
    fit = model.fix("a", "b").fit()
    low, high = fit.intervals["fishing_mortality"]
    assert low < 0.3 < fit.textbook_intervals["fishing_mortality"].low
    assert high < 3 * low
