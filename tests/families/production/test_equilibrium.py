import numpy as np
import pandas as pd
import pytest

import explorer as fx
from tests.helpers import failed, message


@pytest.mark.parametrize(
    ("kind", "name", "msy"),
    [
        (fx.EquilibriumSchaefer, "pacific-ocean-perch", 74_169),
        (fx.EquilibriumSchaefer, "sebastes-marinus-reconstructed", 66_721),
        (fx.EquilibriumFox, "sebastes-marinus-reconstructed", 63_692),
    ],
)
def test_msy_matches_an_independent_implementation(kind, name, msy):
    fit = kind(fx.dataset(name)).fit()
    assert fit.quantities["msy"] == pytest.approx(msy, rel=1e-4)
    assert "equilibrium" in failed(fit)


def test_fox_has_no_msy_for_perch():
    fit = fx.EquilibriumFox(fx.dataset("pacific-ocean-perch")).fit()
    assert np.isnan(fit.quantities["msy"])
    assert "no MSY" in message(fit, "equilibrium")


def test_it_overstates_the_msy_of_the_simulated_stock():
    model = fx.EquilibriumSchaefer()
    assert model.fit().quantities["msy"] > 1.2 * model.data.about.true_quantities["msy"]


def test_it_is_right_and_passes_when_effort_changes_slowly_enough():
    rates, biomass, rows = np.linspace(0, 0.48, 200), 1000.0, []
    for year, rate in enumerate(rates, start=1500):
        rows.append((year, rate * biomass, biomass))
        biomass += biomass * (1 - biomass / 1000) - rate * biomass
    fit = fx.EquilibriumSchaefer(pd.DataFrame(rows, columns=["year", "catch", "cpue"])).fit()
    assert fit.quantities["msy"] == pytest.approx(250, rel=0.02)
    assert "equilibrium" not in failed(fit)
