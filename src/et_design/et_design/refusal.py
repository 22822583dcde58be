"""The refusal of a goal, in a scenario that has nothing else wrong with it."""

from et_core.errors import InputError
from et_scenario.model import Controller

OTHER_WAY = "You can also set goal.proof: statistical, which designs by trials instead of a proof"


class Unmet(InputError):
    """No design meets the goal. `controller` is the one that came closest, if one was tried."""

    def __init__(self, message: str, controller: Controller | None = None) -> None:
        super().__init__(message)
        self.controller = controller


def unproved(message: str) -> Unmet:
    """Return the refusal of a goal that cannot be proved, which suggests trials instead."""
    return Unmet(f"{message}. {OTHER_WAY}")
