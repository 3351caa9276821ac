"""The life history, as a part that models hold."""

import pytest
from numpy.testing import assert_array_equal

import explorer as fx
from explorer.advice.projection import HasLifeHistory

HOLDERS = [fx.AgeStructuredProduction, fx.StockReduction, fx.PerRecruit, fx.Replacement]


@pytest.mark.parametrize("kind", HOLDERS)
def test_it_follows_the_parameters_of_the_model_that_holds_it(kind):
    model = kind().set(first_age=2, oldest_age=5, natural_mortality=0.3, **{"growth.k": 0.4})
    assert isinstance(model, HasLifeHistory)
    schedule = model.life_history.current_schedule()
    assert_array_equal(model.life_history.ages, [2, 3, 4, 5])
    assert_array_equal(schedule.length[0], model.growth([2, 3, 4, 5]))
    assert_array_equal(schedule.natural_mortality, [[0.3] * 4])


def test_each_model_has_its_own_copy_of_a_declaration():
    assert [kind.param.growth.owner for kind in HOLDERS] == HOLDERS


def test_a_stock_with_no_ages_has_none():
    assert not isinstance(fx.Schaefer(), HasLifeHistory)
