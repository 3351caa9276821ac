"""The one error that users are shown."""

from explorer.data.printing import printable


class InputError(ValueError):
    """Something a user gave cannot be used. The message says what, where, and what to do."""

    def __str__(self) -> str:
        return printable(super().__str__())

    def __repr__(self) -> str:
        return printable(super().__repr__())
