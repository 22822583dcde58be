"""A controller with its gain solved: what both a given and a searched design come down to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from et_core.config import FleetConfig, Trigger
from et_core.laws import law_named
from et_design.assembly import assemble
from et_design.gain import Gain
from et_design.theorems import THEOREMS, Theorem
from et_design.weighting import Weighting
from et_scenario.model import Controller, Scenario


@dataclass(frozen=True, eq=False)
class Draft:
    """`controller` is the scenario's, filled in as far as the design has got."""

    scenario: Scenario
    weighting: Weighting
    gain: Gain
    controller: Controller

    @cached_property
    def theorem(self) -> Theorem | None:
        """None for a law with no threshold."""
        law = self.controller.law
        if law not in THEOREMS:
            return None
        return Theorem(law, self.scenario.plant, self.weighting, self.gain)

    @cached_property
    def fleet(self) -> FleetConfig:
        network = self.weighting.network
        if self.theorem is None:
            triggers = _plain_triggers(self.controller, network.size)
        else:
            triggers = self.theorem.triggers(self.controller.trigger)
        return assemble(self.scenario, network, self.controller, self.gain, triggers)

    def filled(self, **settings: Any) -> "Draft":
        """Set those of the controller's settings that are still left out."""
        return replace(self, controller=_filled(self.controller, settings))

    def with_thresholds(self, **constants: Any) -> "Draft":
        """Set those of the trigger's constants that are still left out."""
        trigger = _filled(self.controller.trigger, constants)
        return replace(self, controller=replace(self.controller, trigger=trigger))


def _plain_triggers(controller: Controller, count: int) -> list[Trigger]:
    """For a law with no theorem: the constants that it asks for, as the scenario gives them."""
    given = {
        name: np.broadcast_to(getattr(controller.trigger, name), count).tolist()
        for name in law_named(controller.law).constants
    }
    return [Trigger(**{name: given[name][k] for name in given}) for k in range(count)]


def _filled(given: Any, values: dict[str, Any]) -> Any:
    return replace(
        given, **{key: new for key, new in values.items() if getattr(given, key) is None}
    )
