"""Choosing among a table's groups in the preview."""

from playwright.sync_api import expect


def test_a_group_is_asked_for_and_can_be_chosen_or_pooled(visit):
    rows = [
        f"{name},{2020 + age % 2},{age},{size * (1 - 0.7**age):.1f}"
        for age in range(1, 9)
        for name, size in (("Pike", 60), ("<b>Perch", 35))
    ]
    workbench = visit("model=von-bertalanffy")
    workbench.drop("fish.csv", "\n".join(["species,year,age,tl", *rows]))
    dialog = workbench.dialog
    expect(dialog).to_contain_text("Which species do you want to use?")
    expect(workbench.button("Use these data")).to_be_disabled()
    workbench.button("Pool them").click()
    expect(dialog).to_contain_text("Read 16 rows")
    dialog.get_by_label("<b>Perch (8 rows)").check()
    expect(dialog).to_contain_text("Read 8 rows")
    expect(dialog.locator("tr.struck")).to_have_count(8)
    dialog.get_by_text("Use only some rows").click()
    dialog.get_by_label("2021 (8 rows)").check()
    expect(dialog).to_contain_text("Read 4 rows")


def test_years_are_chosen_to_get_past_a_gap(visit):
    rows = [f"{year},{year - 1950},{2030 - year}" for year in (1985, *range(1990, 2010))]
    workbench = visit()
    workbench.drop("stock.csv", "\n".join(["year,catch,cpue", *rows]))
    expect(workbench.dialog.get_by_role("alert")).to_contain_text("no catch for 1986")
    first = workbench.dialog.get_by_label("Read from the year")
    first.fill("1995")
    first.press("Enter")
    expect(workbench.dialog).to_contain_text("Read 15 rows")
    expect(workbench.dialog.get_by_label("Read up to the year")).to_have_value("2009")
    expect(workbench.dialog.locator("tr.struck")).to_have_count(6)
    workbench.use()
