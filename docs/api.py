"""Write the API reference from the code: `python docs/api.py`.

Whatever it lists must be kept in later releases, so a name is added here only if users need it.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import explorer as fx
from explorer.core.catalogue import BUILT_IN, by_question
from explorer.core.estimable import EstimableModel
from explorer.core.parameters import BIOLOGY, CONVENTION, Choice, Columns, Part, Setting
from explorer.core.results import Fit
from explorer.core.vectors import Vector
from explorer.data import Table
from explorer.families.assessed.equilibrium.study import StochasticEquilibrium
from explorer.families.porbeagle.studies import Viability
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.stock.analysis import Analysis
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.projection.projection import Projection
from explorer.teaching.kit import Lesson

REFERENCE = Path(__file__).parent / "reference"
OPENING = """\
# The Python API

What this page and [Models' parameters](parameters.md) name is public, and keeps working in later
releases. So are the fields of results that the manual describes. Everything else, and every
submodule of `explorer`, is internal. [Working in Python](../how-to/python.md) has examples, which
begin with `import explorer as fx`. Anything that a user can mend raises `InputError`, a
`ValueError`.

This page is written from the code by `python docs/api.py`.
"""
PARAMETERS = """\
# Models' parameters

Each model is made as `fx.Schaefer(data, **parameters)`, and has what
[every model](api.md#every-model) has. A part's parameters are those of its curve, written as
`growth.k`. "Units of catch" and the like are those of your data. [Models](../methods/models.md)
leads to the methods.

| A default that is | Means |
|---|---|
| From the data | It starts at a guess from the data |
| Estimated | `fit()` moves it, unless you `fix` it. Any other is held, unless you `free` it |
| Assumed | It is a convention of the field, and the verdict lists it until you set or confirm it |
| The example's | For your own stock it is missing until you give it |

A bundled dataset may state other values.

This page is written from the code by `python docs/api.py`.
"""

# By heading: a class, what its instances are called here, its words, and its public members.
CLASSES: dict[str, tuple[type, str, str, str]] = {
    "Tables": (
        Table,
        "table",
        "What `read` and `dataset` give. A DataFrame serves too, and its `attrs` `title` and "
        "`kind` label it on the page.",
        "to_frame choose",
    ),
    "Every model": (
        fx.Model,
        "model",
        "Every model is a `Model`. Each parameter is an attribute, to read or set.",
        "data parameters quantities set reset clone value labelled moved sheet tables column notes "
        "years leave_out put_back points_left_out assumed missing borrowed confirm unconfirm "
        "borrow for_own_stock bare plots plot goal_seek vary sensitivity",
    ),
    "A model of a stock": (
        fx.Model,
        "model",
        "These need a model that follows a stock's size through the years.",
        "retrospective reference_points set_reference_points standard_graphs catch_options project",
    ),
    "A model that is fitted": (
        EstimableModel,
        "model",
        "A method that needs no optimiser has only `fit()`, whose checks are its warnings or "
        "verdicts: VPA, XSA, Laurec-Shepherd, RCT3, the conversions of lengths, `SurveyOnly`, "
        "`Itcotcio`, `Diagnostics`, `MethodsCompared` and `MethodsOnTrial`. "
        "[Uncertainty](../methods/uncertainty.md) describes a `Spread`.",
        "estimated fix free fit surface standard_errors profile bootstrap monte_carlo fast "
        "set_prior prior priors posterior",
    ),
    "Fits": (
        Fit,
        "fit",
        "What `fit()` gives. It prints as a summary, and has a `path` if an optimiser found it.",
        "parameters quantities intervals textbook_intervals checks passed verdict assumed notes "
        "path plots plot",
    ),
    "Checks": (Check, "check", "Each of `fit.checks`.", "name passed message"),
    "Intervals": (Interval, "interval", "Each of `fit.intervals`.", "low high open_low open_high"),
    "Priors": (
        fx.Prior,
        "prior",
        "A `Prior` is a distribution: see [Priors and the posterior](../methods/posterior.md).",
        "uniform log_uniform normal lognormal beta cdf",
    ),
    "Stocks": (
        fx.Stock,
        "stock",
        'A `Stock`, made as `fx.Stock("North Sea cod")`, holds several analyses as one piece of '
        "work. `stock[key]` is one of them: see [Your stock](../how-to/stock.md#in-python).",
        "name add fit results traits use out_of_date update kept",
    ),
    "Analyses": (Analysis, "analysis", "What a stock holds.", "model fit refit study"),
    "Lessons": (
        Lesson,
        "lesson",
        "What `lesson` gives: see [Writing a lesson](../how-to/writing-a-lesson.md).",
        "show predict choice number practice task fitted seed progress",
    ),
    "A model of your own": (
        fx.Model,
        "self",
        "A subclass of `Model` declares its parameters and any of these, and `residuals(self, p)` "
        "if it is to be fitted. [Adding a model](../how-to/adding-a-model.md) has examples.",
        "outputs table guess data_columns example",
    ),
    "A curve of your own": (
        fx.Curve,
        "self",
        "A subclass of `Curve` names its columns in `x` and `y`. A curve can be called, as "
        "`growth(ages)`.",
        "curve logged",
    ),
    "A biomass model of your own": (
        fx.BiomassModel,
        "self",
        "A subclass of `BiomassModel` declares both of these.",
        "start step",
    ),
}
# What some models have besides.
SPECIAL = {
    "VPA LaurecShepherd XSA Separable TimeSeriesAge": "per_recruit stock_and_recruits equilibrium",
    "ReportedAssessment": "equilibrium",
    "Slicing KimuraChikuni Clark SPKey AgeLengthKey": "of_simulated at_age vpa xsa true_catch",
    "SimulatedStock": "truth observed at_age at_length catch_and_index spoiled_by",
    "NaturalMortality": "mortality_prior",
    "StandardisedCpue": "index",
    "StockReduction": "grid",
    "Itcotcio": "factors corrected",
    "HiddenMortality": "test",
    "Diagnostics": "verdicts",
    "ManagementProcedures": "truth",
    "Porbeagle": "future viability",
    "BlueShark": "weight_by_size",
    "Shrinkage": "simulation",
    "Workbook": "from_cells with_cells formula slider_cells objective_cell objective_goal blocks "
    "as_likelihood accept_differences draw_again",
}
# The studies whose settings are keywords: how each is run, and the page that has its defaults.
STUDIES = {
    CatchOptions: ("model.catch_options(**settings)", "how-to/catch-options.md#settings"),
    Projection: ("model.project(**settings)", "how-to/advice.md"),
    StochasticEquilibrium: (
        "model.equilibrium(**settings)",
        "methods/equilibrium.md#what-it-takes",
    ),
    fx.Procedures: ("fx.Procedures(model, **settings).run()", "methods/management.md"),
    fx.ShrinkageScan: ("fx.ShrinkageScan(model, **settings).run()", "methods/retrospective.md"),
    Viability: ("model.viability(**settings)", "methods/porbeagle.md#recovery"),
}
# Attributes have no docstrings.
ATTRIBUTES = {
    "model.data": "The data, to read or set. `data.frame` holds them as they were understood, and "
    "`data.about.true_quantities` a simulated dataset's truth.",
    "fit.parameters": "Every parameter's value at the fit, by name.",
    "fit.quantities": "The derived quantities there, by name.",
    "fit.intervals": "The 95% [intervals to quote](../methods/fitting.md#the-intervals), by free "
    "parameter and headline quantity.",
    "fit.textbook_intervals": "Those of the profile likelihood, which take the model as true.",
    "fit.checks": "Each [check](../methods/fitting.md#the-checks), passed or failed.",
    "fit.notes": "What was assumed in reading and using the data.",
    "check.name": 'Its name, such as "converged".',
    "check.passed": "Whether it passed.",
    "check.message": "What was found, in words.",
    "interval.low": "The lower end.",
    "interval.high": "The upper end.",
    "interval.open_low": "Whether a bound stopped the lower end, and not the data.",
    "interval.open_high": "The same for the upper end.",
    "stock.name": "What the stock is called.",
    "stock.kept": "The kept scenarios, by name.",
    "analysis.model": "Its model.",
    "analysis.fit": "The last fit of that model, or None.",
    "self.data_columns": "The names of the columns that it reads, if it takes data.",
    "self.example": "The data to open on: a DataFrame, a table, or a bundled dataset's name.",
    "self.logged": "True for a fit on logarithms.",
}


def functions() -> list[str]:
    """The names of the public functions."""
    return [name for name in fx.__all__ if inspect.isfunction(getattr(fx, name))]


def members() -> Iterator[tuple[type, str]]:
    """Each class and the name of a member that the reference lists."""
    for kind, _, _, names in CLASSES.values():
        yield from ((kind, name) for name in names.split())
    for kinds, names in SPECIAL.items():
        yield from ((getattr(fx, kind), name) for kind in kinds.split() for name in names.split())
    yield from ((kind, "run") for kind in (fx.Procedures, fx.ShrinkageScan))


def _arguments(function: Any) -> str:
    """Without types, `self`, or the callback by which a page follows the work."""
    listed = [
        one.replace(annotation=one.empty, kind=max(one.kind, one.POSITIONAL_OR_KEYWORD))
        for one in inspect.signature(function).parameters.values()
        if one.name not in ("self", "progress")
    ]
    return str(inspect.Signature(listed)).replace("'", '"')


def _words(docstring: str) -> Iterator[str]:
    for paragraph in docstring.split("\n\n"):
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif not paragraph.startswith("`progress`"):
            yield re.sub(r"docs/(\S+/(\S+)\.md)", _link, paragraph)


def _link(found: re.Match[str]) -> str:
    title = (REFERENCE.parent / found[1]).read_text("utf-8").splitlines()[0].removeprefix("# ")
    return f"[{title}](../{found[1]})"


def _entry(called: str, member: Any) -> Iterator[str]:
    yield f"**`{called}{_arguments(member) if inspect.isroutine(member) else ''}`**"
    if called in ATTRIBUTES:
        yield ATTRIBUTES[called]
    elif inspect.isroutine(member) or isinstance(member, property):
        yield from _words(inspect.getdoc(member))
    else:
        raise SystemExit(f"Describe {called} in ATTRIBUTES.")


def _entries(kind: type, instance: str, names: str) -> Iterator[str]:
    for name in names.split():
        of_class = isinstance(inspect.getattr_static(kind, name, None), classmethod | staticmethod)
        owner = f"fx.{kind.__name__}" if of_class else instance
        yield from _entry(f"{owner}.{name}", getattr(kind, name, None))


def _table(headings: str, rows: Iterator[tuple[str, ...]]) -> str:
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows)
    rule = "|---" * len(headings.split()) + "|"
    head, *body = (f"| {' | '.join(row)} |" for row in (headings.split(), *cells))
    return "\n".join([head, rule, *body])


def _unit(setting: Setting) -> str:
    unit = getattr(setting, "unit", "").replace("{age}", "years").replace("{by}", "(cm or years)")
    return (
        ""
        if unit == "no unit"
        else re.sub(r"\{(\w+)\}", r"units of \1", unit.replace("ssb", "SSB"))
    )


def _meaning(setting: Setting) -> str:
    fixed = isinstance(setting, Choice) and not isinstance(setting, Part)
    options = setting.options if fixed and not callable(setting.options) else ()
    offered = f"One of {', '.join(f'`{one}`' for one in options)}." if options else ""
    return f"{setting.label}. {setting.doc} {offered}"


def api() -> str:
    """The text of api.md."""
    parts = [OPENING.rstrip(), "## Functions"]
    for name in functions():
        parts += _entry(f"fx.{name}", getattr(fx, name))
    for heading, (kind, instance, words, names) in CLASSES.items():
        parts += [f"## {heading}", words, *_entries(kind, instance, names)]
    parts.append("## What some models have besides")
    for kinds, names in SPECIAL.items():
        parts.append("### " + ", ".join(f"`{kind}`" for kind in kinds.split()))
        parts += _entries(getattr(fx, kinds.split()[0]), "model", names)
    parts.append("## The settings of studies")
    for study, (call, page) in STUDIES.items():
        named = f"`{study.__name__}`" if study.__name__ in fx.__all__ else study.title
        rows = ((f"`{name}`", _unit(one), _meaning(one)) for name, one in study.declared().items())
        words = f"Many [defaults](../{page}) follow the model."
        parts += [f"### {named}", f"**`{call}`**", words, _table("Setting Unit Meaning", rows)]
    return "\n\n".join(parts) + "\n"


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_value, value))
    return f"{value:g}" if type(value) in (int, float) else f"`{value}`" if value != "" else "None"


def _default(model: fx.Model, name: str, setting: Setting, guessed: Any) -> str:
    stated = name in model.stated_values() and setting.basis != BIOLOGY
    if name in guessed:
        words = "From the data"
    elif isinstance(setting, Columns):
        words = "All"
    elif isinstance(setting, Vector):
        words = "A vector"
    elif (
        isinstance(setting, Choice) and not isinstance(setting, Part) and callable(setting.options)
    ):
        words = f"In the example, {_value(model.value(name))}"
    else:
        words = _value(setting.default if stated else model.value(name))
    if name in getattr(model, "estimated", ()):
        return f"{words}, estimated"
    return words + {CONVENTION: ", assumed", BIOLOGY: ", the example's", None: ""}[setting.basis]


def parameters() -> str:
    """The text of parameters.md."""
    parts = [PARAMETERS.rstrip()]
    for question, kinds in by_question(BUILT_IN.values()).items():
        parts.append(f"## {question}")
        for kind in kinds:
            model = kind()
            guessed = model.guess()
            rows = (
                (f"`{name}`", _default(model, name, one, guessed), _unit(one), _meaning(one))
                for name, one in kind.declared().items()
            )
            parts += [f"### `{kind.__name__}`", f"{kind.summary()} Its name is `{kind.key}`."]
            parts += [_table("Parameter Default Unit Meaning", rows)] if kind.declared() else []
    return "\n\n".join(parts) + "\n"


PAGES = {"api.md": api, "parameters.md": parameters}

if __name__ == "__main__":
    for file, write in PAGES.items():
        (REFERENCE / file).write_text(write(), encoding="utf-8")
