"""The page of the manual that lists every case, as Markdown."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from explorer.inference.words import listed
from explorer.published.case import Case
from explorer.published.papers import PAPERS
from explorer.published.registry import every_case, out_of_reach
from explorer.published.row import Comparison

COMMAND = "python -m explorer.published docs/reference/papers.md"

_OPENING = f"""# The papers' results against ours

Each row is computed, and is a test. A model's **Paper** tab shows its rows at the sliders' values.
Results of methods that Fishery Explorer does not have are not listed. "ICES (1999)" is Cooperative
Research Report 230.

| Verdict | Meaning |
|---|---|
| Agrees | Ours is within a tolerance that has one of the grounds below. |
| Calibrated | It is within the tolerance, but an input was chosen to make it so. |
| Approximate | Ours is near, but no such tolerance covers the gap. A note gives the likely cause. |
| Not reproduced | We do not claim the printed value, and a note says why. |

| Grounds | The tolerance is |
|---|---|
| Exact | Nothing, as for a count. |
| Printed digits | Half a unit in the last place printed. |
| Rounded inputs | That, and what the rounding of the printed inputs can do. A note derives it. |
| Monte Carlo error | The error of a simulation or a bootstrap. A note derives it. |

A bound is a measured gap, rounded up. It lets a test notice a change, and proves nothing.

A gap is ours less the printed value. † marks a value that is also tested against an independent
implementation. Do not edit this page: change a family's `cases.py`, and run
`{COMMAND}`."""


def heading(case: Case) -> str:
    """The Markdown heading of `case`."""
    return f"### {case.title}" + ("" if case.table in case.title else f" ({case.table})")


def section(case: Case, comparisons: Sequence[Comparison]) -> str:
    """A `case` with its table of `comparisons`, and the reasons for any gaps."""
    lines = [
        _line(["Result", "Printed", "Ours", "Gap", "Tolerance", "Bound", "Verdict", "Note"]),
        "|---|--:|--:|--:|--:|--:|---|---|",
        *(_line(_cells(case, comparison)) for comparison in comparisons),
    ]
    reasons = [f"{number}. {reason}" for reason, number in case.reasons.items()]
    opening = f"{_set_up(case)} {_remarks(case)}".strip()
    return _blocks([heading(case), opening, "\n".join(lines), "\n".join(reasons)])


def page(write: Callable[[Case], str] = lambda case: section(case, case.run())) -> str:
    """The whole page, with each case's section from `write`."""
    blocks, cases, beyond = [_OPENING], every_case(), out_of_reach()
    for paper in PAPERS:
        blocks.append(f"## {paper.cited}: {paper.subject}")
        blocks += [write(case) for case in cases if case.paper == paper]
        if items := [
            f"- **{unreached.what}.** {unreached.why}"
            for unreached in beyond
            if unreached.paper == paper
        ]:
            blocks += ["### What cannot be recomputed", "\n".join(items)]
    return _blocks(blocks) + "\n"


def _remarks(case: Case) -> str:
    """Its note, unless the case before has just given it."""
    before = {later.key: earlier.note for earlier, later in pairwise(every_case())}
    return "The same remarks apply." if case.note == before.get(case.key) != "" else case.note


def _set_up(case: Case) -> str:
    if case.model is None:
        return ""
    data = case.data or case.model.example
    settings = [f"`{name}={_shown(value)}`" for name, value in case.settings.items()]
    return (
        f"`{case.model.key}`"
        + (f" on `{data}`" if data else "")
        + (f", with {listed(settings)}" if settings else "")
        + (", fitted." if case.fitted else ".")
    )


def _shown(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(getattr(value, "key", value))


def _cells(case: Case, comparison: Comparison) -> list[str]:
    row, words = comparison.row, comparison.words()
    asides = [row.unit, row.table and f"table {row.table}", words["where"]]
    aside = "; ".join(filter(None, asides))
    return [
        row.what + (f" ({aside})" if aside else "") + ("" if row.reference is None else " †"),
        words["printed"],
        words["ours"],
        words["gap"],
        row.tolerance,
        row.bound,
        words["verdict"],
        case.footnotes(row),
    ]


def _line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _blocks(blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, blocks))
