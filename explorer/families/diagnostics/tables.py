"""The diagnostics as tables."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from explorer.core.results import Output
from explorer.equations import Array
from explorer.families.diagnostics.equations.significance import FTest, mean_of_known
from explorer.families.diagnostics.evidence import Evidence, UnsupportedError
from explorer.inference.words import rough


def by_year(found: Evidence) -> list[Output]:
    """A column that the data cannot support is left empty."""

    def column(name: str, label: str, read: Callable[[], Array], unit: str = "") -> Output:
        values = np.full(len(found.catch), np.nan)
        with suppress(UnsupportedError):
            values = read()
        return Output(name, label, values, unit, exact=name == "performance")

    return [
        column("performance", "Performance class", lambda: found.performance["Overall"]),
        column("relative_f", "Relative F", lambda: found.relative_f),
        column(
            "year_effect", "Year effect", lambda: found.effects[found.fleet.name].year[:-1], "ln"
        ),
        column("relative_q", "Relative q", lambda: mean_of_known(found.relative_q, 1), "ln"),
        column("f_by_catch", "F from catch", lambda: found.window_f[0], "per year"),
        column("f_by_decline", "F from decline", lambda: found.window_f[1], "per year"),
    ]


def f_tests(found: Evidence) -> list[Output]:
    """Every F test as it stands, with no floor on the error."""
    tests: dict[str, FTest] = {}

    def add(prefix: str, read: Callable[[], Mapping[str, FTest]]) -> None:
        with suppress(UnsupportedError):
            tests.update({f"{prefix}: {name}": one for name, one in read().items()})

    add("CALM", lambda: found.variance)
    add("CALM, all surveys", lambda: found.joint_variance)
    add("Interaction", lambda: {"selection from the VPA": found.interaction.test})
    add("Interaction", lambda: {"as in the report": found.reported_interaction})
    add("Q-window", lambda: {"between windows": found.windows.homogeneity()})

    def column(name: str, label: str, read: Callable[[FTest], float]) -> Output:
        values = np.array([read(one) for one in tests.values()], float)
        return Output(name, label, values, exact=name.endswith("df"))

    ratios = [rough(one.ratio()) for one in tests.values()]
    return [
        Output("term", "Term", np.array(list(tests), object), exact=True),
        column("squares", "Sum of squares", lambda one: one.squares),
        column("df", "Degrees of freedom", lambda one: one.df),
        column("residual", "Residual squares", lambda one: one.residual),
        column("residual_df", "Residual degrees", lambda one: one.residual_df),
        Output("f", "F", np.array(ratios, object), exact=True),
        column("p", "p", FTest.p),
    ]
