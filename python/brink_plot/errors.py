"""The one error that users see."""


class InputError(Exception):
    """The input cannot be drawn. The command exits 2."""
