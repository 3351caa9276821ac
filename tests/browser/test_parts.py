"""Curves on their own pages, and as parts of a stock."""

from playwright.sync_api import expect

import explorer as fx


def test_a_part_is_swapped_fitted_on_its_own_page_and_carried_back(visit):
    bench, stock = visit("model=age-structured-production"), fx.AgeStructuredProduction()
    bench.type("natural_mortality", "0.06")
    bench.page.get_by_role("button", name="Growth Von Bertalanffy").click()
    bench.menu("growth").select_option("gompertz")
    bench.expect_numbers(stock.set(natural_mortality=0.06, growth="gompertz"))

    bench.button("Fit this curve to data").click()
    expect(bench.menu("model")).to_have_value("gompertz")
    bench.menu("dataset").select_option("example:icelandic-haddock-lengths")
    growth = fx.Gompertz(fx.dataset("icelandic-haddock-lengths"))
    bench.expect_numbers(growth)
    bench.fit()
    growth.fit()
    bench.button("Age-structured production").click()
    expect(bench.box("natural_mortality")).to_have_value("0.06")
    bench.fit()
    stock.set(growth=growth).fit()
    bench.expect_numbers_of(stock, "sse")
    bench.expect_numbers_of(stock, "depletion")


def test_a_file_of_maturity_stages_finds_its_model_and_asks_for_the_mapping(visit, tmp_path):
    stages = (["I", "II", "III", "IV"][min(3, (i + i * 7 % 9) // 12)] for i in range(40))
    text = "length,stage\n" + "".join(f"{20 + i},{stage}\n" for i, stage in enumerate(stages))
    (tmp_path / "fish.csv").write_text(text)
    bench = visit()
    bench.drop("fish.csv", text)
    expect(bench.button("Use these data")).to_be_disabled()
    for stage, said in (("III", "Counted 'III' as"), ("IV", "Counted 'III', 'IV' as")):
        bench.dialog.get_by_label(stage, exact=True).check()
        expect(bench.dialog).to_contain_text(said)
    bench.use()
    bench.expect_numbers(fx.LogisticMaturity(fx.read(tmp_path / "fish.csv", mature="III,IV")))
