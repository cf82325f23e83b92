"""The error that a user can mend."""


class InputError(Exception):
    """Input or usage that cannot be used. The message says where, what, and what to do."""
