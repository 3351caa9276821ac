"""A model's declaration, spelled out for the command line."""

from typing import Any

from explorer.core.catalogue import is_common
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
        "step": str(kind.workflow_step),
        "common": is_common(kind),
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
                "title": setting.label,
                "description": setting.doc,
                "unit": model.unit_of(name),
                "value": model.parameters[name],
                "estimated": name in estimated,
                "options": list(setting.offered(model.owner(name)))
                if isinstance(setting, Categorical)
                else None,
            }
            for name, setting in model.settings().items()
        ],
        "quantities": [{"name": output.name, "title": output.label} for output in quantities],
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
    for member in schema.members if isinstance(schema, Composite) else ():
        need = ("needed" if member.required else "optional") + (
            ", repeatable" if member.many else ""
        )
        columns = (r.name if r.required else f"[{r.name}]" for r in member.schema.roles)
        lines += [
            f"  {member.name}=FILE: {member.label} ({need})",
            f"      {member.schema.description}",
        ]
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
    for parameter in facts["parameters"]:
        details = (
            parameter["unit"],
            ", ".join(parameter["options"] or ()),
            "estimated" if parameter["estimated"] else "",
        )
        heading = (
            f"  {parameter['name']}: {parameter['title']} ({'; '.join(filter(None, details))})"
        )
        lines.append(heading.removesuffix(" ()"))
        if parameter["description"]:
            lines.append(f"      {parameter['description']}")
    if quantities := facts["quantities"]:
        lines += [
            "",
            "Quantities:",
            *(f"  {output['name']}: {output['title']}" for output in quantities),
        ]
    return "\n".join(lines)
