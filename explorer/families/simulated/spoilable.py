"""The one way in which a method's page gets the simulated stock's switches."""

from explorer.core.model import Model
from explorer.core.parameters import Setting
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
