"""Every curve as a formula in x, for its own sheet and for the stocks that have it as a part."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from explorer.registry import Registry
from explorer.sheet.layout.builder import Builder, InexpressibleError
from explorer.sheet.layout.table import Table

Steps = Mapping[str, tuple[str, str]]  # a label and a template for each name


@dataclass(frozen=True)
class Form:
    """`constants` go in the summary and `helpers` in columns before the curve's own.

    A recruitment curve's `equilibrium` is the stock that it sustains at x spawners per recruit.
    Where that needs workings, it is a function with the arguments of `Formulas.equilibrium`.
    """

    curve: str
    equilibrium: str | Callable[["Formulas", Table, str], str] = ""
    constants: Steps = field(default_factory=dict)
    helpers: Steps = field(default_factory=dict)


# EXP overflows a little past 700, which a steep curve reaches.
LOGISTIC = Form(
    "1/(1+EXP(MIN({slope}*({x50}-{x}),700)))",
    constants={"slope": ("Slope of the log odds", "IF({x95}>{x50},LN(19)/({x95}-{x50}),NA())")},
)

FORMS: Registry[type, Form] = Registry()


def logistic(x: str, x50: str, width: str) -> str:
    """The logistic curve, where a model gives the distance from 50% to 95% itself."""
    return LOGISTIC.curve.format(slope=f"LN(19)/{width}", x50=x50, x=x)


class Formulas:
    """The templates of the book's own curve, or of the part that is named."""

    def __init__(self, book: Builder, part: str = "") -> None:
        self.book, self._part = book, part
        self._curve = getattr(book.model, part) if part else book.model
        if type(self._curve) not in FORMS:
            raise InexpressibleError
        self._form = FORMS[type(self._curve)]
        for name, (label, template) in self._form.constants.items():
            words = f"{book.model.setting(part).label}: {label.lower()}" if part else label
            book.quantity(self._own(name), self.filled(template), words)

    def _own(self, name: str) -> str:
        joint = "." if name in self._curve.declared() else "_"
        return self._part + joint + name if self._part else name

    def filled(self, template: str, x: str = "") -> str:
        """The `template` with this curve's own names in it, and `x` in place of {x}."""
        return re.sub(
            r"\{(\w+)\}", lambda m: x if m[1] == "x" else f"{{{self._own(m[1])}}}", template
        )

    def at(self, table: Table, x: str) -> str:
        """The curve at x. Any helper columns that it needs are added to the table."""
        for name, (label, template) in self._form.helpers.items():
            table.sparse(self._own(name), label, self.filled(template, x))
        return self.filled(self._form.curve, x)

    def equilibrium(self, table: Table, column: str) -> str:
        """The stock that replaces itself, given a column of spawners per recruit; else zero."""
        if callable(self._form.equilibrium):
            return self._form.equilibrium(self, table, column)
        return self.filled(self._form.equilibrium, f"{{{column}}}")
