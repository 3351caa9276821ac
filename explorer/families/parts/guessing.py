"""Curves with a choice after which the old values would make no sense."""

from typing import Any, ClassVar, Self

from explorer.core.curve import Curve


class GuessesAfresh(Curve):
    """Changing the choice named by `decisive` brings a new guess, for the values not given."""

    decisive: ClassVar[str]

    def set(self, /, **values: Any) -> Self:
        if self.decisive in values and self.data is not None:
            trial = Curve.set(self.clone(), **values)
            if trial.value(self.decisive) != self.value(self.decisive):
                values = trial.guess() | values
        return super().set(**values)
