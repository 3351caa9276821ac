"""The one way in which a method's page gets the simulated stock's switches."""

from typing import Any, ClassVar, Self

from explorer.core.model import Model
from explorer.core.parameters import Setting
from explorer.data import STOCK_AT_AGE, CompositeData, InputError
from explorer.families.simulated.settings import Simulating
from explorer.families.simulated.switches import Switches

STEADY = "simulated-ages-steady"  # the simulated stock with every switch off
_PATTERNS = {STEADY: "steady", "simulated-ages-rising": "rising"}


class Switched(Switches, Model):
    """A model that has the switches on a bundled simulated stock, and takes other data as given."""

    @property
    def live(self) -> bool:
        """Whether the switches act on these data."""
        return self.data is not None and self.data.about.name in _PATTERNS

    def settings(self) -> dict[str, Setting]:
        switches = Switches.declared()
        own = {name: one for name, one in super().settings().items() if name not in switches}
        return own | dict(switches if self.live else {})

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def hidden(self) -> tuple[str, ...]:
        """No method by age looks at lengths, and a steady F has no change."""
        steady = ("f_change", "change_from") * (self.f_pattern == "steady")
        return ("length_error", "length_from", *steady)

    def assumptions(self) -> list[str]:
        said = super().assumptions()
        if self.live:
            return [*said, *self.spoiled_notes()]
        if self.spoiled_by():
            said.append(f"The switches act on the dataset {STEADY}, and not on these data.")
        return said


class Spoilable(Simulating, Switched):
    """A method that reads its data through `used`, which simulates them afresh if it is `live`."""

    needs_effort: ClassVar[bool] = False

    @classmethod
    def following(cls, other: Model) -> Self:
        if other.data is None or other.data.schema not in (STOCK_AT_AGE, cls.schema):
            return cls()
        names = [name for name in Switches.declared() if isinstance(other, Switches)]
        try:
            return cls(other.data, **{name: other.value(name) for name in names})
        except InputError:
            return cls()

    def used(self) -> CompositeData:
        """The data that the method is given."""
        return self.at_age(self.needs_effort) if self.live else self.data

    def guess(self) -> dict[str, Any]:
        return {"f_pattern": _PATTERNS[self.data.about.name]} if self.live else {}
