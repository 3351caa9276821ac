"""The state-space production model on a user's file, with CVs, timings, weights and a shape."""

import pandas as pd
from playwright.sync_api import expect

import explorer as fx
from tests.data.recognising.test_evidence import JABBA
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


def test_jabbas_three_files_keep_their_errors_for_this_model(visit, tmp_path):
    paths = [tmp_path / f"{name}SWO.csv" for name in JABBA]
    for path, columns in zip(paths, JABBA.values(), strict=True):
        pd.DataFrame(columns).to_csv(path, index=False)
    workbench = visit("model=schaefer")
    workbench.pick(paths)
    expect(workbench.dialog).to_contain_text("seSWO.csv: it holds errors")
    workbench.use()
    workbench.menu("model").select_option("state-space-production")
    expect(workbench.page.get_by_label("Index weight, South", exact=True)).to_have_value("1")
    expect(workbench.page.get_by_text("CV, South").first).to_be_attached()
