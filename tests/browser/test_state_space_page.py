"""The state-space production model on a user's file, with CVs, timings, weights and a shape."""

from playwright.sync_api import expect

import explorer as fx
from tests.families.production.test_state_space import simulated


def test_each_index_is_given_its_cv_timing_and_weight(visit, tmp_path):
    frame = simulated(scatters=(0.15, 0.3))[0].assign(first=0.15, second=0.3).round(3)
    frame.to_csv(path := tmp_path / "simulated.csv", index=False)
    workbench = visit("model=state-space-production")
    workbench.pick(path)
    for header in ("first", "second"):
        menu = workbench.dialog.get_by_label(f"What {header} holds")
        menu.select_option("cv")
        expect(menu).to_have_value("cv")
    workbench.use()
    for label, text, shown in (
        ("Survey timing, survey", "0.75", "0.75"),
        ("Index weight, cpue", "2", "2"),
        ("Survey timing, survey", "9", "0.75"),  # refused
    ):
        box = workbench.page.get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")
        expect(box).to_have_value(shown)
    expect(workbench.menu("index_timing")).to_have_value("own")
    workbench.type("shape", "-0.3")
    table = fx.read(path, columns={"cv": ["first", "second"]})
    given = {"survey_timing": [0, 0.75], "index_weights": [2, 1]}
    workbench.expect_numbers(fx.StateSpaceProduction(table).set(shape=-0.3, **given))
