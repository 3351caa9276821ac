"""Taking the scenarios of a file in beside those that a stock already keeps."""

from collections.abc import Mapping

from explorer.core.model import Model
from explorer.inference.words import listed
from explorer.stock import scenario, strict
from explorer.stock.stock import RemovedScenario, Stock
from explorer.studies.what_if.scenarios import MOST_SCENARIOS, names_like


def take_scenarios(stock: Stock, opened: Mapping[str, Model]) -> str:
    """Add the `opened` scenarios to the `stock`, and say what became of any that did not fit in.

    One whose name is taken gets another, unless it is the very scenario that has the name. Those
    for which there is no room are `removed`.
    """
    kept, room = stock.kept, max(MOST_SCENARIOS, len(opened))
    renamed, left_over = [], []
    for name, model in opened.items():
        names = (one for one in names_like(name) if one == name or one not in opened)
        new = next(one for one in names if one not in kept or _same(kept[one], model))
        if new in kept:
            continue
        if len(kept) >= room:
            stock.removed.append(RemovedScenario(new, model))
            left_over.append(f"“{new}”")
        else:
            kept[new] = model
            renamed += [f"“{name}” is kept as “{new}”"] if new != name else []
    remarks = [f"The file's {listed(renamed)}, beside your own."] if renamed else []
    if left_over:
        remarks.append(
            f"There is no room to keep {listed(left_over)}. Remove a scenario, and then bring "
            "any of these back from the stock's overview."
        )
    return " ".join(remarks)


def _same(one: Model, other: Model) -> bool:
    def written(attachment: scenario.Attachment) -> str:
        return strict.compact(scenario.attachment(attachment))

    return scenario.model_state(one, written) == scenario.model_state(other, written)
