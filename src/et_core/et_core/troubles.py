"""What can be wrong with a robot: a sentence for people, and its cause for code."""

from enum import Enum


class Cause(Enum):
    """The troubles that some code must tell apart. The values travel in diagnostics."""

    NO_SAMPLE = "no_sample"
    NEVER_HEARD = "never_heard"
    SILENT = "silent"
    CUT_OFF = "cut_off"
    OTHER_MODEL = "other_model"
    #: A neighbour's stamps are too far from this robot's time.
    CLOCK = "clock"
    RADIO = "radio"


class Trouble(str):
    """A sentence that knows its cause, so that no code has to read the words."""

    cause: Cause | None

    def __new__(cls, text: str, cause: Cause | None = None) -> "Trouble":
        trouble = super().__new__(cls, text)
        trouble.cause = cause
        return trouble


def cause_of(trouble: str | None) -> Cause | None:
    return trouble.cause if isinstance(trouble, Trouble) else None
