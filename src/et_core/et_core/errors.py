"""The errors that reach users as a message, never as a traceback."""


class InputError(ValueError):
    """Something the user gave is wrong. The message names the cause and the cure."""


class RunError(RuntimeError):
    """The input was fine but the work could not be finished. The message says why."""
