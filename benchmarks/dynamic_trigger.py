"""The dynamic trigger of Girard (2015) gives each follower a memory η of the threshold T that it
has left unused: dη/dt = −λη + T − ‖s‖², and it fires when ‖s‖² ≥ T + η/θ. It is built here on
`theorem1`, for this benchmark alone. The search of `et-fleet compare` first tunes the static rule
over μ, ν, σ, γ and drift. From that setting each rule gets a second search of the same size, the
dynamic one also over λ and θ. The table gives the fewest messages with both errors within 10% of
the scenario's own, as medians over nine starts that the searches did not see.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from unittest.mock import patch

import numpy as np
from tabulate import tabulate

from et_bringup.resources import examples_dir
from et_core.arrays import Bools, Floats, Ints, row_dots
from et_core.config import FleetConfig, Robot, Shared, Trigger
from et_core.laws import LAWS
from et_core.laws.base import constant
from et_core.laws.theorem1 import Theorem1
from et_design.designer import design
from et_design.tuner import Knob, Setting
from et_fleet.studies.compare import as_given, fewest
from et_fleet.studies.families import Family, family
from et_scenario import load_scenario

_SCENARIOS = ("paper-1", "demo", "field")
_WORTH_KEEPING = 0.25
_MEMORY = {"forgetting": Knob(1.0, 10), "patience": Knob(0.05, 10)}


@dataclass(frozen=True, kw_only=True)
class DynamicTrigger(Trigger):
    forgetting: float  #: λ, in 1/s.
    patience: float  #: θ, in seconds. The rule tends to the static one as it grows.


class Dynamic(Theorem1):
    """Theorem 1's trigger with memory. η never falls below zero, since an event resets s."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        super().__init__(shared, robots)
        self._period = shared.period
        self._kept = np.exp(-constant(robots, "forgetting") * shared.period)
        self._theta = np.maximum(constant(robots, "patience"), shared.period)
        self._eta = np.zeros(len(robots))

    def engaged(self, followers: Ints, now: int) -> None:
        super().engaged(followers, now)
        self._eta[followers] = 0

    def calm(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> bool:
        return False  # η moves at every tick.

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        s, threshold = held - z, self.threshold(now, z)
        used = row_dots(s, s)
        fired: Bools = used >= threshold + self._eta / self._theta
        self._eta = self._kept * (self._eta + self._period * (threshold - used * ~fired))
        return fired


class DynamicFamily(Family):
    def fleet(self, setting: Setting) -> FleetConfig:
        static, memory = super().fleet(setting), {name: setting[name] for name in _MEMORY}
        followers = tuple(
            replace(robot, trigger=DynamicTrigger(**vars(robot.trigger), **memory))
            for robot in static.followers
        )
        return FleetConfig(replace(static.shared, law="dynamic"), static.leader, followers)


def messages(name: str) -> tuple[float, float | None, float | None]:
    """Return the messages as given, and the fewest of the static and of the dynamic rule."""
    given = design(load_scenario(examples_dir() / f"{name}.yaml"))
    reference, mu = as_given(given), given.fleet.followers[0].trigger.mu
    base = family("theorem1", given, reference.figures.final_error)
    assert mu is not None and base.given is not None
    tuned = fewest(Family("static", _around({**base.given, "mu": mu}), base.draft), reference)
    knobs = _around(tuned.setting)
    rules = (
        Family("static", knobs, base.draft),
        DynamicFamily("dynamic", knobs | _MEMORY, base.draft),
    )
    with patch.dict(LAWS, dynamic=Dynamic):
        static, dynamic = (fewest(rule, reference).messages for rule in rules)
    return reference.figures.messages, static, dynamic


def _around(setting: Setting) -> dict[str, Knob]:
    """Knobs that loosen the whole threshold together, as memory in effect does."""
    spreads = {"mu": 5, "nu": 10, "gamma": 10, "sigma": 1.6, "drift": 2}
    return {
        name: Knob(value, spreads[name], loosens=name in ("mu", "nu", "gamma"))
        for name, value in setting.items()
    }


def measure() -> str:
    rows, savings = [], []
    for name in _SCENARIOS:
        counts = messages(name)
        _, static, dynamic = counts
        saving = 1 - dynamic / static if static and dynamic else None
        savings.append(saving or 0.0)
        cells = ["error not reached" if count is None else f"{count:,.0f}" for count in counts]
        rows.append([f"`{name}.yaml`", *cells, "–" if saving is None else f"{saving:.0%}"])
    headers = ["Scenario", "As given", "Static, tuned", "Dynamic, tuned", "Saving"]
    enough = sum(saving >= _WORTH_KEEPING for saving in savings)
    return (
        f"{tabulate(rows, headers, 'github', disable_numparse=True)}\n\n"
        f"The dynamic rule saves {_WORTH_KEEPING:.0%} or more in {enough} of {len(rows)} scenarios."
    )
