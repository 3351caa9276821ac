"""The rows of one sex, in a sheet of formulas."""

from explorer.data import FEMALE, MALE
from explorer.families.parts.sexes import BySex


def of_chosen_sex(model: BySex) -> list[str]:
    """The test that a row is of the sex that is fitted, if only some are."""
    sex = model.value("sex")
    if sex == "all":
        return []
    if sex == "known":
        return ['{sex}<>""']
    words = next(role for role in model.data.schema.roles if role.name == "sex").levels
    return [f'{{sex}}="{words[FEMALE if sex == "female" else MALE]}"']
