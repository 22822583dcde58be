"""The design that comes closest to the goal, so that it can be run even if the goal is refused."""

from dataclasses import replace

from et_design.designer import attempt
from et_design.refusal import Unmet
from et_design.result import Design
from et_scenario.model import STATISTICAL, Scenario


def closest_design(scenario: Scenario) -> tuple[Design, str | None]:
    """Return the scenario's design and None, or else the best that trials find and the refusal."""
    try:
        return attempt(scenario)
    except Unmet as refusal:
        if scenario.goal is None or scenario.goal.statistical:
            raise
        tried = replace(scenario, goal=replace(scenario.goal, proof=STATISTICAL))
        return attempt(tried)[0], str(refusal)
