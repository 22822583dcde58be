"""Refuse at once a fleet whose design would take much more than a minute."""

from et_core.errors import InputError
from et_core.laws import law_named
from et_scenario.model import Scenario


def check_size(scenario: Scenario) -> None:
    law, count = scenario.controller.law, len(scenario.graph.followers)
    if not law_named(law).relays and count > (most := 4000):
        raise InputError(
            f"graph.followers: law {law} can be designed for up to {most:,} followers like "
            f"these, not {count:,}: use law relay, whose design grows only with their number"
        )
