"""The game keeps its secret, plays fair, and lives in the model's state."""

import numpy as np
import pytest

import explorer as fx
from explorer.app.page.controls import Controls
from explorer.app.page.state import PageState
from explorer.core.plots.registry import plots_for
from explorer.families.management.game import RIVAL, YEARS, YOU
from explorer.plotting.figure import Scene
from explorer.stock import link


def shown(game):
    """Every number on the page."""
    figures = [draw(Scene(game, revealed=True)) for draw in plots_for(game).draws()]
    drawn = [np.ravel(getattr(one, side)) for f in figures for one in f.layers for side in "xy"]
    return np.concatenate([*drawn, game.sheet.to_numpy().ravel(), [*game.quantities.values()]])


def test_the_truth_shows_only_at_the_end():
    done = fx.QuotaGame(quotas=[900] * YEARS)
    ending = done.ending()
    truth, unfished = ending.truth, ending.truth.stock.unfished_biomass
    secrets = np.concatenate([ending.paths[YOU].biomass[:, 0], [truth.msy], 0.2 * unfished])
    assert np.isin(secrets, shown(done)).all()
    for turns in (0, 5, YEARS - 1):
        game = fx.QuotaGame(quotas=[900] * turns)
        assert game.ending() is None
        assert not np.isclose(shown(game)[:, None], secrets, rtol=1e-7).any()
        past = game.position().index
        np.testing.assert_array_equal(past, done.position().index[: len(past)])


@pytest.mark.parametrize("difficulty", ["easy", "hard"])
def test_copying_the_rule_gives_the_rules_score(difficulty):
    rival = fx.QuotaGame(difficulty=difficulty, quotas=[0] * YEARS).ending().paths[RIVAL]
    copy = fx.QuotaGame(difficulty=difficulty, quotas=rival.quota[:, 0])
    assert copy.quantities["score"] == pytest.approx(copy.quantities["rule_score"])
    assert copy.turn().heading.startswith("A draw")


@pytest.mark.parametrize("quota", [0, 1e6])
def test_neglect_and_plunder_both_lose_and_can_be_shown(quota):
    for turns in (3, YEARS):
        game = fx.QuotaGame(quotas=[quota] * turns)
        assert len(shown(game))
        assert np.isfinite(list(game.quantities.values())).all()
    assert game.turn().heading.startswith("The rule wins")


def test_a_turn_can_be_undone_and_shared():
    state = PageState(game := fx.QuotaGame(quota=750))
    controls = Controls(state)
    state.show_in(controls.refresh)
    for _ in range(YEARS + 1):
        state.act(lambda: controls.on_move("fish"))
    assert "Play a new stock" in controls.html
    assert link.decode(link.encode(game)).model.quantities == game.quantities
    state.act(lambda: controls.on_move("new"))
    assert (game.seed, game.played) == (2, [])
    for _ in range(2):
        state.act(state.undo)
    assert (game.seed, game.played) == (1, [750] * (YEARS - 1))
    assert "Turn 12 of 12" in controls.html
    assert "Stock number" not in controls.html


@pytest.mark.parametrize("quotas", ["900 lots", [-1], [np.nan], [1] * 13, 5, None])
def test_bad_quotas_are_refused(quotas):
    with pytest.raises(fx.InputError, match="quotas"):
        fx.QuotaGame(quotas=quotas)
