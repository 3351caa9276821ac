"""Years with no record of the catch are bridged by some models, and refused by the rest."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.data import InputError
from explorer.families.statistical.separable import Separable
from explorer.families.statistical.time_series import TimeSeriesAge

YEARS, AGES, GAP = np.arange(2001, 2017), np.arange(1, 7), [2007, 2008]
YEARLY = 0.5 + 0.1 * np.sin(np.arange(len(YEARS)) / 2)


def tables():
    random = np.random.default_rng(1)
    fishing = np.outer(YEARLY, [0.2, 0.6, 1, 1, 1, 1])
    total, numbers = fishing + 0.2, np.empty(fishing.shape)
    numbers[0] = 1e4 * np.exp(-0.6 * AGES)
    numbers[:, 0] = random.lognormal(8.5, 0.4, len(YEARS))
    for year in range(1, len(YEARS)):
        numbers[year, 1:] = (numbers[year - 1] * np.exp(-total[year - 1]))[:-1]

    def table(values):
        seen = (values * random.lognormal(0, 0.03, values.shape)).ravel()
        return pd.DataFrame({"year": YEARS.repeat(6), "age": np.tile(AGES, 16), "number": seen})

    catch = table(numbers * fishing / total * -np.expm1(-total)).assign(plus=0)
    return {"catch": catch[~catch.year.isin(GAP)], "index": table(numbers / 100)}


@pytest.mark.parametrize("kind", [Separable, TimeSeriesAge])
def test_f_is_estimated_in_the_gap(kind):
    model = kind(tables()).fit().model
    gap = np.isin(YEARS, GAP)
    # Three times the error of an observation, in a year that has only the survey.
    np.testing.assert_allclose(model.current().fishing[0, gap, 3], YEARLY[gap], rtol=0.1)
    assert np.isnan(model.inputs().recorded_catch[gap]).all()


@pytest.mark.parametrize("kind", [fx.VPA, fx.XSA])
def test_a_cohort_analysis_offers_the_years_that_would_work(kind):
    with pytest.raises(InputError, match=r"2007 to 2008.* 2001 to 2006 or 2009 to 2016"):
        kind(tables())
    assert kind(tables(), years=(2009, 2016)).inputs().years[0] == 2009


@pytest.mark.slow
def test_north_sea_herring_is_inside_sam_s_interval(shared):
    folder = shared("peers/sam_herring")
    sam = pd.read_csv(folder / "sam_results.csv").set_index("year").loc[2014]
    ssb = TimeSeriesAge(fx.read(folder / "input")).fit().quantities["ssb"]
    assert abs(np.log(ssb / sam.ssb)) < 1.96 * sam.ssb_sd
