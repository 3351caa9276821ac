"""The one error that users are shown."""


class InputError(ValueError):
    """Something a user gave cannot be used. The message says what, where, and what to do."""
