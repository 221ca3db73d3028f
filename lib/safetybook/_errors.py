"""The one error that users can mend themselves."""


class InputError(ValueError):
    """A file or a parameter cannot be used. The message names the cause and the remedy."""
