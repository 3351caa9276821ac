import pytest

import explorer as fx
from explorer.sheet.layout.registry import lay_out
from explorer.stock.scenario import Scenario
from tests.helpers import schaefer_stock


@pytest.fixture
def work():
    """One of everything: an edited sheet, own data, and a stock with a fitted part."""
    own = fx.Fox(schaefer_stock(years=12).rename(columns={"catch": "catch (t)"}), r=0.31).fix("r")
    edited = fx.Workbook.of(lay_out(own).document, own.clone())().set(K=1234.5)
    stock = fx.AgeStructuredProduction(growth=fx.VonBertalanffy(k=0.11)).free("growth.k")
    return Scenario(edited, {"Own data": own, "With parts": stock})
