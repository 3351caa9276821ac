"""AICc ranks only likelihoods of the same observations, weighted and scaled alike."""

import pytest

import explorer as fx


def test_one_curve_under_two_weightings_is_refused():
    with pytest.raises(fx.InputError, match="cannot be compared"):
        fx.compare(fx.NormalSelectivity(), fx.NormalSelectivity(weighting="equal"))
    forms = fx.NormalSelectivity(weighting="equal"), fx.LogisticSelectivity(weighting="equal")
    assert len(fx.compare(*forms)) == 2


def test_a_form_with_another_kind_of_error_is_no_rival():
    class Logged(fx.Gompertz):
        logged = True

    assert Logged not in map(type, fx.Gompertz().rivals())
    with pytest.raises(fx.InputError, match="cannot be compared"):
        fx.compare(fx.Gompertz(), Logged())
