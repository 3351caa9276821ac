"""What a stock's files hold, and what each model could make of them. None of this is quick."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from explorer.core.model import Model
from explorer.core.provenance import labels
from explorer.data import CATCH_AND_INDEX, Composite, Data, InputError, Schema, Table, suitable
from explorer.data.intake import Intake
from explorer.data.recognising.roles import counted
from explorer.data.schemas.tally import lists_fish
from explorer.inference.words import listed
from explorer.stock.feeding import Feeder

_MOST_HEADERS = 6


@dataclass(frozen=True)
class Holding:
    """The `kind` of data that a file holds, if that is known, and its `extent`, both in words."""

    kind: str
    extent: str


@dataclass(frozen=True)
class Prospect:
    """The title of the `data` that a model would open on, and what it `needs` first, in words."""

    data: str = ""
    needs: str = ""
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Prospects:
    """Looks into the files of a `feeder`, and reads them once for each kind of data."""

    feeder: Feeder
    _intakes: dict[str, Intake | None] = field(default_factory=dict)

    def _intake(self, schema: Schema) -> Intake | None:
        if schema.name not in self._intakes:
            self._intakes[schema.name] = self.feeder.intake(schema)
        return self._intakes[schema.name]

    def of(self, kind: type[Model], source: Model | None = None) -> Prospect:
        """That of a `kind` of model, on the data of any `source`, or else on the files."""
        if (schema := kind.schema) is None:
            return Prospect()
        if source:
            data = source.data
        elif (intake := self._intake(schema)) is None:
            return Prospect(needs=f"Needs {_table_for(schema)}", detail=schema.description)
        elif isinstance(data := intake.outcome, str):
            title = listed(table.name for table in intake.files)
            return Prospect(title, f"Has a question about {title}", data)
        assert isinstance(data, Data)
        try:
            model = kind.following(source) if source else kind(data)
        except InputError as error:
            said = str(error).partition(". ")[0].removeprefix(f"{kind.title} ").rstrip(".")
            return Prospect(needs=said[:1].upper() + said[1:], detail=str(error))
        needs = f"Needs {labels(model, model.missing)}" if model.missing else ""
        return Prospect(data.about.title, needs)

    def holdings(self) -> Mapping[str, Holding]:
        """What each file holds, by its name."""
        return {
            name: Holding(self._kind(table), _extent(table))
            for name, table in self.feeder.tables.items()
        }

    def _kind(self, table: Table) -> str:
        if members := self.feeder.by_age.get(table.name):
            return _capital(listed(dict.fromkeys(member.label.lower() for member in members)))
        kinds = [one for one in suitable(table) if not one.variant_of]
        plain = [one for one in kinds if not isinstance(one, Composite)]
        if len(table.sheets) > 1 and plain:
            return _capital(", ".join(map(_named, plain[:4])))
        if any(lists_fish(one.match([table.top()])) for one in plain):
            return "Measurements of single fish"
        if kinds:
            return _capital(_named(kinds[0]))
        series = self._intake(CATCH_AND_INDEX)
        if series and table.name in (one.name for one in series.files):
            found = CATCH_AND_INDEX.preview(table, series.files).columns
            roles = [r.label for r in CATCH_AND_INDEX.roles if found.get(r.name) and not r.is_key]
            return _capital(f"{listed(roles).lower()} by year") if roles else ""
        return ""


def _named(schema: Schema) -> str:
    return schema.name.replace("-", " ")


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _table_for(schema: Schema) -> str:
    if isinstance(schema, Composite):
        return f"a table of {listed(m.label.lower() for m in schema.members if m.required)}"
    columns = [role.label.lower() for role in schema.roles if role.required]
    if schema.one_of:
        columns.append(listed((role.label.lower() for role in schema.one_of), "or"))
    return f"a table with {listed(columns)}" if columns else "a table"


def _extent(table: Table) -> str:
    if len(table.sheets) > 1:
        return f"{counted(len(table.sheets), 'sheet')}: {', '.join(table.sheets)}"
    with suppress(InputError):
        frame = table.to_frame()
        headers = [str(name) for name in frame.columns]
        more = ", …" if len(headers) > _MOST_HEADERS else ""
        return f"{counted(len(frame), 'row')}: {', '.join(headers[:_MOST_HEADERS])}{more}"
    return counted(len(table.grids[0].rows), "line")
