"""The What if and Scenarios tabs, as a person uses them."""

from playwright.sync_api import expect


def test_asking_what_if_and_comparing_scenarios(visit):
    workbench = visit("model=schaefer")
    page, answer = workbench.page, workbench.page.locator(".answer")

    def enter(label, text):
        page.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")

    workbench.type("K", "20000")
    workbench.open_tab("What if")
    enter("Goal", "2000")
    workbench.button("Set r to 0.4000").click()
    expect(workbench.quantity("msy")).to_have_text("2000")

    workbench.button("Table").click()
    page.get_by_label("Parameter across the columns").select_option("K")
    for label, text in (("from", "10000"), ("to", "30000")):
        enter(f"Columns {label}", text)
    page.get_by_label("Rows from").fill("0.1")
    page.keyboard.press("Tab")
    page.keyboard.type("0.9\n", delay=60)
    expect(answer.locator(".marked")).to_have_text("2000")
    expect(answer.locator("td").last).to_have_text("6750")

    workbench.button("Sensitivity").click()
    expect(answer.locator("tbody td").first).to_have_text("1800")
    workbench.type("K", "30000")
    expect(answer.locator("tbody td").first).to_have_text("2700")

    workbench.open_tab("Scenarios")
    enter("Name for a new scenario", "<b>=A1</b>")
    legend = page.locator(".legend").first
    expect(legend).to_contain_text("<b>=A1</b>")
    workbench.menu("model").select_option("fox")
    expect(answer.locator(".marked").first).to_contain_text("Schaefer")
    enter("Name of <b>=A1</b>", "Base")
    expect(legend).to_contain_text("Base")
    workbench.button("Go back to Base").click()
    expect(workbench.quantity("msy")).to_have_text("3000")
    workbench.button("Remove Base").click()
    expect(legend).not_to_contain_text("Base")
