"""Curves on their own pages, and as parts of a stock."""

from playwright.sync_api import expect

import explorer as fx


def test_a_part_is_swapped_fitted_on_its_own_page_and_carried_back(visit):
    workbench, stock = visit("model=age-structured-production"), fx.AgeStructuredProduction()
    workbench.type("natural_mortality", "0.06")
    workbench.page.get_by_role("button", name="Growth Von Bertalanffy").click()
    workbench.menu("growth").select_option("gompertz")
    workbench.expect_numbers(stock.set(natural_mortality=0.06, growth="gompertz"))

    workbench.button("Fit this curve to data").click()
    expect(workbench.menu("model")).to_have_value("gompertz")
    workbench.menu("dataset").select_option("example:icelandic-haddock-lengths")
    growth = fx.Gompertz(fx.dataset("icelandic-haddock-lengths"))
    workbench.expect_numbers(growth)
    workbench.fit()
    growth.fit()
    workbench.button("Age-structured production").click()
    expect(workbench.box("natural_mortality")).to_have_value("0.06")
    workbench.fit()
    stock.set(growth=growth).fit()
    workbench.expect_numbers_of(stock, "sse")
    workbench.expect_numbers_of(stock, "depletion")


def test_a_file_of_maturity_stages_finds_its_model_and_asks_for_the_mapping(visit, tmp_path):
    stages = (["I", "II", "III", "IV"][min(3, (i + i * 7 % 9) // 12)] for i in range(40))
    text = "length,stage\n" + "".join(f"{20 + i},{stage}\n" for i, stage in enumerate(stages))
    (tmp_path / "fish.csv").write_text(text)
    workbench = visit()
    workbench.drop("fish.csv", text)
    expect(workbench.button("Use these data")).to_be_disabled()
    for stage, said in (("III", "Counted 'III' as"), ("IV", "Counted 'III', 'IV' as")):
        workbench.dialog.get_by_label(stage, exact=True).check()
        expect(workbench.dialog).to_contain_text(said)
    workbench.use()
    workbench.expect_numbers(fx.LogisticMaturity(fx.read(tmp_path / "fish.csv", mature="III,IV")))


def test_a_stage_can_be_neither_mature_nor_immature(visit, tmp_path):
    stages = (("I", "II", "III", "9")[min(2, i // 13) if i % 10 else 3] for i in range(40))
    path = tmp_path / "gonads.csv"
    path.write_text("length,stage\n" + "".join(f"{20 + i},{s}\n" for i, s in enumerate(stages)))
    workbench = visit("model=logistic-maturity")
    workbench.pick(path)
    workbench.dialog.get_by_label("III", exact=True).check()
    expect(workbench.dialog).to_contain_text("Took '9' as neither")
    workbench.dialog.get_by_label("II is immature", exact=True).uncheck()
    expect(workbench.dialog).to_contain_text("Took '9', 'II' as neither")
