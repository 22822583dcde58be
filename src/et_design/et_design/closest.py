"""A design to judge, even where none meets the goal."""

from dataclasses import replace

from et_design.designer import built, design
from et_design.formation.fitting import with_separation
from et_design.formation.settings import with_shape_time
from et_design.refusal import Unmet
from et_design.result import Design
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_scenario.model import STATISTICAL, Scenario


def closest_design(scenario: Scenario) -> tuple[Design, str | None]:
    """Return the scenario's design and None, or else the best that trials find and the refusal."""
    try:
        return design(scenario), None
    except Unmet as refusal:
        assert scenario.goal is not None
        tried = replace(scenario, goal=replace(scenario.goal, proof=STATISTICAL))
        if refusal.controller is None and not scenario.goal.statistical:
            return closest_design(tried)[0], str(refusal)
        if refusal.controller is None:
            raise
        tried = with_shape_time(tried)
        closest = with_separation(built(tried, weighting_for(tried), Proposal(refusal.controller)))
        return replace(closest, evidence=None), str(refusal)
