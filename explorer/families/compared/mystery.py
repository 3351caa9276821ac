"""A simulated stock to assess blind: one seed decides its history, and how its data are spoiled."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.data import About, CompositeData
from explorer.data.printing import printed
from explorer.families.compared.model import MethodsOnTrial


@dataclass(frozen=True, repr=False, eq=False)
class Mystery:
    """`data` carry no trace of the truth. The other fields give it away.

    `fault` is "none", "deaths" (a catch under-reported, or hidden mortality) or "survey".
    """

    data: CompositeData
    truth: MethodsOnTrial
    fault: str

    @printed
    def __repr__(self) -> str:
        return self.data.about.title


def mystery_stock(seed: int) -> Mystery:
    """A stock whose F has risen or fallen, and whose data may be spoiled in their last years."""
    stock = MethodsOnTrial(seed=seed)
    random = np.random.default_rng([stock.value("seed"), 21])
    year = int(random.integers(2011, 2015))
    faults: list[tuple[str, dict[str, Any]]] = [
        ("none", {}),
        ("none", {}),
        ("deaths", {"unreported": 0.6, "unreported_from": year}),
        ("deaths", {"hidden_mortality": 0.4, "hidden_from": year}),
        ("survey", {"drift": 0.14, "drift_in": "spring", "drift_from": year}),
        ("survey", {"q_step": 2.5, "drift_in": "spring", "drift_from": year}),
    ]
    fault, switches = faults[random.integers(len(faults))]
    stock.set(
        f_pattern=str(random.choice(["rising", "falling"])),
        fishing_mortality=round(random.uniform(0.35, 0.5), 2),
        f_change=2.5,
        change_from=int(random.integers(2001, 2006)),
        **switches,
    )
    seen = stock.at_age()
    blind = About(
        title="The mystery stock (simulated)", kind="simulated", settings=seen.about.settings
    )
    tables = {key: replace(one, about=blind) for key, one in seen.tables.items()}
    return Mystery(seen.schema.assemble(tables, blind), stock, fault)
