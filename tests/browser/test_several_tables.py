"""Bringing several tables to the page at once."""

from playwright.sync_api import expect


def test_files_are_sorted_corrected_completed_and_kept_over_a_reload(visit, tmp_path):
    landings = "\n".join(f"{year},{year - 1900}" for year in range(1980, 2001))
    texts = {
        "rates.csv": "year,cpue\n1990,1.5\n1991,1.2\n1992,1.3\n",
        "marks.csv": "year,fish\n1990,40\n1991,55\n",
        "empty.csv": "",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    workbench = visit("model=porbeagle")
    workbench.pick([tmp_path / name for name in texts])
    dialog, alert = workbench.dialog, workbench.dialog.get_by_role("alert")
    expect(alert).to_contain_text("empty.csv is empty")
    expect(dialog.get_by_label("What rates.csv is")).to_have_value("cpue")

    dialog.get_by_label("What marks.csv is").select_option("releases")
    expect(dialog.get_by_label("What fish holds")).to_have_value("released")
    dialog.get_by_label("Add to the data on show").uncheck()
    expect(alert).to_contain_text("Still needed. Landings")
    workbench.drop("mine.csv", f"year,landings (t)\n{landings}")
    expect(dialog.get_by_role("status")).to_contain_text("Landings: 21 rows; CPUE records: 3 rows")
    workbench.use()

    expect(workbench.cell(0, 1)).to_have_text("81")
    workbench.edit(0, 1, "75")
    expect(workbench.menu("dataset")).to_have_value("own:mine.csv and 2 more (edited)")
    workbench.page.reload()
    expect(workbench.cell(0, 1)).to_have_text("75")
