"""The case studies never lend their species' biology to another stock unasked."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx

YEARS = np.arange(1990, 2015)
TABLE = pd.DataFrame({"year": YEARS, "catch": 200.0, "cpue": np.linspace(2, 1, len(YEARS))})


@pytest.mark.parametrize(
    ("kind", "columns", "needed"),
    [
        (fx.WhiteMarlin, 3, {"growth", "weight", "natural_mortality", "steepness", "a50"}),
        (fx.BlueShark, 3, {"female_growth", "male_maturity", "litter_slope", "mortality_factor"}),
        (fx.Porbeagle, 2, {"male_growth", "alpha", "mature_mortality", "shelf_edge_male_full"}),
    ],
)
def test_biology_is_asked_for(kind, columns, needed):
    assert not kind().missing
    model = kind(TABLE.iloc[:, :columns])
    assert needed <= set(model.missing)
    assert np.isnan(list(model.quantities.values())).all()
    with pytest.raises(fx.InputError, match="needs your stock's"):
        model.viability() if kind is fx.Porbeagle else model.fit()
    assert needed <= set(model.borrow().borrowed)
    assert np.isfinite(list(model.quantities.values())).any()


def test_every_bundled_dataset_of_the_species_has_its_biology():
    assert not fx.WhiteMarlin(fx.dataset("white-marlin-fleets")).missing
    assert not fx.Porbeagle(fx.dataset("porbeagle-landings")).missing


def test_conventions_are_assumed_until_given():
    stages = TABLE.rename(columns={"cpue": "full_index"}).assign(recruit_index=0.5)
    assert {"natural_mortality", "process_weight"} <= set(fx.DeLury(stages).assumed)
    assert "natural_mortality" not in fx.DeLury(stages, natural_mortality=0.2).assumed
    survey = fx.SimulatedStock().at_age()
    alone = survey.holding(
        {key: table for key, table in survey.tables.items() if "index" in key or key == "catch"}
    )
    assert {"natural_mortality", "mature_from"} <= set(fx.SurveyOnly(alone).assumed)
    assert not fx.SurveyOnly(survey).assumed
