"""A model's declaration, spelled out for the command line."""

from typing import Any

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.data import Composite, Schema


def introduce(kind: type[Model]) -> dict[str, Any]:
    """What can be said without opening the model's example."""
    return {
        "name": kind.key,
        "title": kind.title,
        "summary": kind.summary(),
        "source": kind.source,
        "example": kind.example or None,
        "question": str(kind.group),
        "data": _needs(kind.schema) if kind.schema else [],
    }


def describe(kind: type[Model]) -> dict[str, Any]:
    """Units and values are those that this `kind` of model has with its example, if it has one."""
    model = kind.bare() if kind.needs_data() else kind()
    estimated = model.estimated if isinstance(model, EstimableModel) else ()
    if kind.needs_data() and isinstance(model, EstimableModel):
        estimated = tuple(model.usually_free())
    quantities = [] if kind.needs_data() else model.variables()
    return introduce(kind) | {
        "parameters": [
            {
                "name": name,
                "title": one.label,
                "description": one.doc,
                "unit": model.unit_of(name),
                "value": model.parameters[name],
                "estimated": name in estimated,
                "options": list(one.offered(model.owner(name)))
                if isinstance(one, Categorical)
                else None,
            }
            for name, one in model.settings().items()
        ],
        "quantities": [{"name": one.name, "title": one.label} for one in quantities],
    }


def _needs(schema: Schema) -> list[dict[str, Any]]:
    """What ROLE may be in ROLE=FILE: each column, or each table with its own columns."""
    if isinstance(schema, Composite):
        return [
            {"name": m.name, "required": m.required, "many": m.many, "columns": _needs(m.schema)}
            for m in schema.members
        ]
    return [{"name": r.name, "required": r.required, "many": r.many} for r in schema.roles]


def _tables(schema: Schema) -> list[str]:
    lines = []
    for one in schema.members if isinstance(schema, Composite) else ():
        need = ("needed" if one.required else "optional") + (", repeatable" if one.many else "")
        columns = (r.name if r.required else f"[{r.name}]" for r in one.schema.roles)
        lines += [f"  {one.name}=FILE: {one.label} ({need})", f"      {one.schema.description}"]
        lines.append(f"      Columns: {', '.join(columns)}")
    return lines


def describe_in_words(kind: type[Model]) -> str:
    """What `describe` says of this `kind` of model, as text."""
    facts, source = describe(kind), [f"Source: {kind.source}."] if kind.source else []
    lines = [f"{kind.title} ({kind.key})", kind.summary(), *source, ""]
    if kind.schema:
        lines += [f"Data: {kind.schema.description}", *_tables(kind.schema)]
        lines += [f"Example: {kind.example or ('none' if kind.needs_data() else 'its own')}", ""]
    lines.append("Parameters:")
    for one in facts["parameters"]:
        details = (
            one["unit"],
            ", ".join(one["options"] or ()),
            "estimated" if one["estimated"] else "",
        )
        heading = f"  {one['name']}: {one['title']} ({'; '.join(filter(None, details))})"
        lines.append(heading.removesuffix(" ()"))
        if one["description"]:
            lines.append(f"      {one['description']}")
    if quantities := facts["quantities"]:
        lines += ["", "Quantities:", *(f"  {one['name']}: {one['title']}" for one in quantities)]
    return "\n".join(lines)
