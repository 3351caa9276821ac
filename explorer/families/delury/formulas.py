"""The modified DeLury model as formulas, with its yearly numbers solved by Newton's method."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.families.delury.model import DeLury
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder, Drawn, InexpressibleError
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import Table, Template, first_rows, headed, starting

_MOST_YEARS = 60
_ROUGH, _ROUNDS = 6, 12  # the first rounds leave out the part of the curvature that can mislead


def lay_out(book: Builder, model: DeLury) -> None:
    """Write the `model` into the `book`: its sheet, and the workings that solve each year."""
    record, own = model.record(), {out.name: out for out in model.columns()["sheet"]}
    count = len(record.years)
    if count > _MOST_YEARS:
        raise InexpressibleError
    sheet = fitting.inputs(book, (out for out in own.values() if out.source or out.exact))
    terms = _terms(book, model, sheet)
    _rounds(book, record.years)
    _forecasts(terms)

    def column(name: str, template: Template) -> None:
        sheet.formula(name, headed(own[name].label, own[name].unit), template)

    def early(template: str) -> Template:
        return first_rows(count - 1, template)

    def late(template: str) -> Template:
        return lambda row: template if row else None

    def weight(name: str, row: int) -> str:
        assumed = record.weights[name == "full_weight"][row]
        return f"{{{name}}}" if model.data.arrays[name][row] > 0 else f"{assumed:.15g}"

    def biomass(row: int) -> str:
        old, young = weight("full_weight", row), weight("recruit_weight", row)
        return f"{{survivors}}*{old}+{{partial_recruitment}}*{{recruits}}*{young}"

    def residual(name: str, rows: int) -> Template:
        known = np.isfinite(model.data.arrays[name])
        return lambda row: (
            f"LN({{{name}}}/{{fitted_{name}}})" if known[row] and row < rows else None
        )

    exposed = "{survivors}+{partial_recruitment}*{recruits}"
    size = "biomass" if record.weighed else "exploitable"
    column("recruits", "{fitted_recruit_index}/({recruit_catchability}*{q})")
    column("survivors", "{fitted_full_index}/{q}")
    column("f_full", early(f"{{f_all}}*({{survivors}}+{{recruits}})/({exposed})"))
    column(size, biomass if record.weighed else exposed)
    column("f_all", early("LN(({survivors}+{recruits})/{survivors+1})-{natural_mortality}"))
    column(
        "fitted_recruit_index",
        lambda row: _solved("r", row, count) if row < count - 1 else "EXP({terms!recruits})",
    )
    column("fitted_full_index", lambda row: _solved("n", row, count))
    both = "({fitted_full_index-1}+{fitted_recruit_index-1}/{recruit_catchability})"
    left = f"({both}*EXP(-{{natural_mortality}}*{{lag}})-{{q}}*{{catch-1}})"
    column("expected_full_index", late(f"{left}*EXP(-{{natural_mortality}}*(1-{{lag}}))"))
    column("recruit_residual", residual("recruit_index", count - 1))
    column("full_residual", residual("full_index", count))
    column("process_residual", late("LN({fitted_full_index}/{expected_full_index})"))
    column("forecast_error", late("{terms!scaled}"))
    _results(book, model, size)


def _solved(name: str, year: int, count: int) -> str:
    return f"{{rounds!{name}@{year - count}}}"


def _terms(book: Builder, model: DeLury, sheet: Table) -> Table:
    """What each year brings to the sum of squares."""
    record, terms = model.record(), book.table("terms", sheet.rows)

    def logs(name: str, filled: Array) -> Template:
        known = np.isfinite(model.data.arrays[name])
        return lambda row: f"LN({{sheet!{name}}})" if known[row] else np.log(filled[row])

    def precision(row: int) -> str | None:
        last = row == sheet.rows - 1
        return None if last else f"{record.recruit_precision[row]:g}*{{recruit_index_weight}}"

    lost = "{q}*{sheet!catch}*EXP(-{natural_mortality}*(1-{lag}))"
    terms.formula("year", "Year", "{sheet!year}")
    terms.formula("full", "ln full index", logs("full_index", record.full))
    terms.formula("recruits", "ln recruit index", logs("recruit_index", record.recruits))
    terms.values("wn", "Weight of full index", record.full_precision)
    terms.formula("wr", "Weight of recruit index", precision)
    terms.formula("removed", "Index lost to the catch", first_rows(sheet.rows - 1, lost))
    return terms


def _rounds(book: Builder, years: NDArray[np.int64]) -> None:
    """A block of rows for each round: the numbers so far, and then the step that improves them."""
    count = len(years)
    table = book.table("rounds", _ROUNDS * count)
    table.values("round", "Round", np.arange(table.rows) // count + 1)
    table.values("year", "Year", np.tile(years, _ROUNDS))

    def column(key: str, label: str, make: Callable[[int, int], str | None]) -> None:
        """`make` takes the round and the year. [x] is that year's term, and ~ the round before."""

        def template(row: int) -> str | None:
            step, year = divmod(row, count)
            text = make(step, year)
            if text is None:
                return None
            text = text.replace("[", "{terms!").replace("+]", f"@{year + 1}}}")
            return text.replace("]", f"@{year}}}").replace("~", f"-{count}")

        table.formula(key, label, template)

    def early(key: str, label: str, rest: str, first: str = "", rounds: int = 1) -> None:
        """With no value in the last year, and another formula in the first so many rounds."""
        column(
            key,
            label,
            lambda step, year: (
                None if year == count - 1 else first if first and step < rounds else rest
            ),
        )

    def joined(own: str, ahead: str, behind: str) -> Callable[[int, int], str]:
        return lambda _, year: (
            own + (ahead if year < count - 1 else "") + (behind if year > 0 else "")
        )

    def moved(key: str, by: str) -> str:
        return f"{{{key}~}}*EXP(MAX(-1,MIN(1,{by})))"

    def full(step: int, year: int) -> str:
        if year < count - 1:
            return "({next}+[removed])/{survival}/(1+{ratio}/{recruit_catchability})"
        return moved("n", "{dn~}") if step else "EXP([full])"

    stiff = "({process_weight}+{bend})"
    early("ratio", "r / n", moved("ratio", "{dr~}-{dn~}"), "EXP([recruits]-[full])")
    early("next", "Expected next n", moved("next", "{a~}*{dn~}+{b~}*{dr~}"), "EXP([full+])")
    column("n", "Full index n", full)
    early("r", "Recruit index r", "{n}*{ratio}")
    early("a", "Slope in ln n", "{n}*{survival}/{next}")
    early("b", "Slope in ln r", "{r}/{recruit_catchability}*{survival}/{next}")
    early("pull", "Weighted process error", "{process_weight}*LN({n+1}/{next})")
    early("bend", "Added curvature", "{pull}", "0*{pull}", _ROUGH)
    early("pivot", "Curvature in ln r", f"[wr]+{stiff}*{{b}}^2-{{bend}}*{{b}}")
    early("alone", "Step in ln r alone", "([wr]*([recruits]-LN({r}))+{pull}*{b})/{pivot}")
    early("back", "Tie to this n", f"{stiff}*{{a}}*{{b}}/{{pivot}}")
    early("ahead", "Tie to next n", "{process_weight}*{b}/{pivot}")
    early("link", "Tie between years", "{back}*{ahead}*{pivot}-{process_weight}*{a}")
    diagonal = joined(
        "[wn]",
        f"+{stiff}*{{a}}^2-{{bend}}*{{a}}-{{back}}^2*{{pivot}}",
        "+{process_weight}-{ahead-1}^2*{pivot-1}-{link-1}^2/{diagonal-1}",
    )
    right = joined(
        "[wn]*([full]-LN({n}))",
        "+{pull}*{a}-{back}*{alone}*{pivot}",
        "+{ahead-1}*{alone-1}*{pivot-1}-{pull-1}-{link-1}*{right-1}/{diagonal-1}",
    )
    column("diagonal", "Curvature in ln n", diagonal)
    column("right", "Pull on ln n", right)
    column("dn", "Step in ln n", joined("{right}/{diagonal}", "-{link}*{dn+1}/{diagonal}", ""))
    early("dr", "Step in ln r", "{alone}-{back}*{dn}+{ahead}*{dn+1}")


def _forecasts(terms: Table) -> None:
    """The three kinds of error, and the independent forecast errors that have the same squares."""
    count = terms.rows

    def after(template: str) -> Template:
        def filled(row: int) -> str | None:
            a, b = (_solved(name, row - 1, count) for name in "ab")
            return template.replace("<a>", a).replace("<b>", b) if row else None

        return filled

    def measured(name: str, index: str) -> str:
        return f"{{{name}}}-LN({{sheet!fitted_{index}_index}})"

    terms.formula("en", "Error of full index", measured("full", "full"))
    terms.formula("er", "Error of recruit index", measured("recruits", "recruit"))
    mean = "<a>*{mean-1}+<b>*{er-1}-{sheet!process_residual}"
    terms.formula("surprise", "Forecast error", after(f"{{en}}-({mean})"))
    variance = "<a>^2*{variance-1}+<b>^2/{wr-1}+1/{process_weight}"
    terms.formula("doubt", "Forecast variance", after(variance))
    left = "/(1+{wn}*{doubt})"
    terms.formula("mean", "Filtered error", starting("{en}", f"{{en}}-{{surprise}}{left}"))
    terms.formula("variance", "Filtered variance", starting("1/{wn}", f"{{doubt}}{left}"))
    terms.formula(
        "scaled", "Scaled forecast error", after(f"{{surprise}}*SQRT({{wn}}{left})+{{guard}}")
    )
    terms.formula("last", "Last step", lambda row: f"ABS({_solved('dn', row, count)})")


def _results(book: Builder, model: DeLury, size: str) -> None:
    count = model.likelihood().series[0].pooled
    book.quantity("lag", "{catch_time}-{survey_time}", "Years from survey to catch")
    book.quantity("survival", "EXP(-{natural_mortality})", "Natural survival")
    book.quantity("guard", "IF(MAX({terms!last:})<0.0001,0,NA())", "Zero if the rounds settled")
    book.quantity(
        "sse",
        "SUMPRODUCT({terms!wn:},{terms!en:},{terms!en:})"
        "+SUMPRODUCT({terms!wr:},{terms!er:},{terms!er:})"
        "+{process_weight}*SUMSQ({process_residual:})+{guard}",
    )
    book.quantity("nll", fitting.normal_nll("{sse}", str(model.record().steps)))
    for name in (size, "recruits", "survivors"):
        book.quantity(f"last_{name}", f"{{{name}@-1}}")
    book.quantity("last_f_full", "{f_full@-2}")
    book.quantity("mean_f", "AVERAGE({f_full:})")
    book.fit("sse", ("forecast error", "terms!scaled", "terms!year"), count=count)
    traces: list[Drawn] = []
    for index in ("full_index", "recruit_index"):
        traces += [(index, "points"), (f"fitted_{index}", "line")]
    book.chart("Observed and fitted", "year", "Index", *traces)
    book.chart(
        "Recruits and survivors", "year", "Fish", ("recruits", "line"), ("survivors", "line")
    )
    book.remark(
        f"Rounds finds the fitted indices that make the SSE least, by {_ROUNDS} steps of Newton's "
        "method, so Solver need change only the catchability. It follows the equation of the "
        "expected index as first written. If it does not settle, the SSE is #N/A."
    )


LAYOUTS.add(DeLury, Formulation(lay_out))
