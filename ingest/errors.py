"""The errors that end a command without a traceback."""


class InputError(Exception):
    """Input or usage that cannot be used. The message says where, what, and what to do."""


class BuildError(Exception):
    """The build failed on input that passed every check."""
