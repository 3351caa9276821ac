"""The few lines of Python that reproduce a state. A user's text is only ever a literal in them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from explorer.core import provenance
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.own import home_of
from explorer.core.settable import is_own
from explorer.data import CompositeData, Data, InputError
from explorer.data.schemas.data import FIRST_ROW
from explorer.sheet.workbook.model import Workbook
from explorer.stock.scenario import own_values
from explorer.stock.stored_data import bundled, plain_column, same_numbers

_MOST_INLINE = 600  # cells of a user's data
_LINE = 88


@dataclass(frozen=True)
class Script:
    """Python that makes a model as it stands."""

    code: str
    needs_file: bool  # whether it reads the scenario file


def script(model: Model, file: str) -> Script:
    """Formulas, and data that cannot be written in a few lines, come from the scenario `file`."""
    writer = _Writer()
    needs_file = isinstance(model, Workbook) or not writer.build("model", model)
    lines = [f"model = fx.load({file!r})"] if needs_file else writer.lines
    imports = ["import explorer as fx"]
    if writer.frames and not needs_file:
        imports.append("import pandas as pd")
    own = (type(each) for each in (model, *model.parts().values()) if is_own(type(each)))
    imports += dict.fromkeys(line for kind in own for line in _importing(kind))
    ending = ["print(model.quantities)"]
    if isinstance(model, EstimableModel) and model.estimated:
        ending.append("# print(model.fit())  # to estimate the free parameters, with checks")
        if model.priors:
            ending.append("# print(model.posterior())  # to weigh the priors against the data")
    return Script("\n".join([*imports, "", *lines, *ending, ""]), needs_file)


def _importing(kind: type[Model]) -> list[str]:
    """The lines that get a user's class."""
    name, (module, file) = kind.__name__, home_of(kind)
    if not file:
        return [f"# First run the code that declares the class {name}."]
    if all(part.isidentifier() for part in module.split(".")):
        return [f"from {module} import {name}"]
    return ["import runpy", f"{name} = runpy.run_path({file!r})[{name!r}]"]


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.frames = False

    def build(self, name: str, model: Model) -> bool:
        """Add the lines that make a model, and say whether they could be written."""
        if not all(self.build(slot, part) for slot, part in model.parts().items()):
            return False
        arguments = [f"{key}={value!r}" for key, value in own_values(model).items()]
        arguments += [f"{slot}={slot}" for slot in model.parts()]
        maker = type(model).__name__ if is_own(type(model)) else f"fx.{type(model).__name__}"
        if model.data is not None:
            called = "data" if name == "model" else f"{name}_data"
            if not (source := self._data(model.data.whole, called)):
                return False
            arguments[:0] = self._selection(model, maker, source)
        elif model.schema is not None:
            maker += ".bare"
        self.lines.append(_call(f"{name} = {maker}", arguments))
        if ungiven := provenance.gathered(model, provenance.unconfirmed(model)):
            self.lines.append(_call(f"{name}.unconfirm", list(map(repr, ungiven))))
        if model.borrowed:
            self.lines.append(f"{name}.borrow()")
        if isinstance(model, EstimableModel) and ".bare" not in maker:
            usual, free = model.usually_free(), model.estimated
            for method, these, those in (("fix", usual, free), ("free", free, usual)):
                if changed := [repr(one) for one in these if one not in those]:
                    self.lines.append(_call(f"{name}.{method}", changed))
            for one, prior in model.own_priors.items():
                self.lines.append(_call(f"{name}.set_prior", [repr(one), f"fx.{prior!r}"]))
        return True

    def _selection(self, model: Model, maker: str, source: str) -> list[str]:
        """The arguments that give a model its data. Its vectors may follow what is left out."""
        data: Data = model.data
        arguments = [source, f"years={data.years}"] if data.selection.cuts_years else [source]
        if not data.selection.left_out:
            return arguments
        self.lines.append(_call(f"chosen = {maker}", arguments))
        for column in sorted({column for column, _ in data.selection.left_out}):
            rows = sorted(row + FIRST_ROW for c, row in data.selection.left_out if c == column)
            where = [f"series={data.whole.series_name(column)!r}", f"row={rows}"]
            self.lines.append(_call("chosen.leave_out", where))
        return ["chosen.data"]

    def _data(self, data: Data, name: str) -> str | None:
        if bundled(data):
            return f"fx.dataset({data.about.name!r})"
        if isinstance(data, CompositeData):
            return self._tables(data, name)
        if data.frame.size > _MOST_INLINE:
            return None
        columns = {
            f"{column} ({unit})" if (unit := data.units.get(column)) else column: plain_column(
                data, column
            )
            for column in data.arrays
        }
        with suppress(InputError):  # the headers alone must say which column is which
            if same_numbers(data.schema.validate_data(pd.DataFrame(columns)), data):
                rows = (f"    {header!r}: {values!r}," for header, values in columns.items())
                self.lines += [f"{name} = pd.DataFrame({{", *rows, "})"]
                self.frames = True
                return name
        return None

    def _tables(self, data: CompositeData, name: str) -> str | None:
        rows = []
        for number, (key, table) in enumerate(data.tables.items(), start=1):
            if not (source := self._data(table, f"{name}_{number}")):
                return None
            rows.append(f"    {key!r}: {source},")
        self.lines += [f"{name} = {{", *rows, "}"]
        return name


def _call(start: str, arguments: Iterable[str]) -> str:
    line = f"{start}({', '.join(arguments)})"
    if len(line) <= _LINE:
        return line
    return "\n".join([f"{start}(", *(f"    {one}," for one in arguments), ")"])
