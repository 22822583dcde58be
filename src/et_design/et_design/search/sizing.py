"""Step (d): the largest floor and drift whose bound still meets the goal."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from et_core.arrays import Floats
from et_design.assembly import assemble, shared_settings, triggers
from et_design.certificate.loop import Loop, loop_of
from et_design.certificate.small_gain import fit_gains
from et_design.certificate.solver import fit
from et_design.rounding import round_down, round_up
from et_design.search.values import Task
from et_design.theorems import delta
from et_design.thresholds import (
    DRIFT_SHARE,
    least_drift,
    least_floor,
    noise_span,
    with_relative_threshold,
    with_transient,
)
from et_design.values import Draft

_AIM = 0.95  # Aim at this part of the goal. The rest is for the final certificate's rounding.
_LEAST_SLACK = 1e-12
_FIRST_GUESS = 0.5  # Trials start at this part of the s that, in all followers, uses up the goal.
_INPUT_SHARE = 0.2  # An s at the threshold's floor may use this part of the spare input.


class Sizing:
    """Sizes the thresholds for one gain and period. `slack` is their height above the noise."""

    def __init__(self, task: Task, draft: Draft) -> None:
        self._task, self._given = task, draft.controller.trigger
        self.draft = with_relative_threshold(draft)
        self._least_floor = round_up(least_floor(draft))
        self._least_drift = round_up(least_drift(draft))
        solver = fit_gains if task.large else fit
        self._proof = solver(self._loop(_LEAST_SLACK)) if task.certifies else None
        #: The bound with thresholds that only just clear the noise.
        self.least_bound = self._bound(_LEAST_SLACK)

    @property
    def feasible(self) -> bool:
        """Where there can be no certificate, a trial alone decides."""
        return not self._task.certifies or self.least_bound <= self._task.wanted

    @cached_property
    def slack(self) -> float:
        goal, spare = self._task.wanted, self._task.spare_input
        low, high = _LEAST_SLACK, 10 * math.sqrt(goal)
        if spare is not None:
            reach = np.linalg.norm(self.draft.gain.K, axis=1) / spare
            high = min(high, _INPUT_SHARE / max(float(reach.max()), 1e-300))
        if self._task.statistical:
            return min(high, _FIRST_GUESS * math.sqrt(goal) / self._task.reach)
        aim = max(_AIM * goal, (self.least_bound + goal) / 2)
        while high > 1.01 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self._bound(middle) <= min(aim, goal) else (low, middle)
        return low

    def sized(self, slack: float) -> Draft:
        """Return the draft with γ and the drift filled in."""
        draft = self.draft
        if draft.watches_drift:
            draft = draft.filled(drift=self._drift(slack))
        if "gamma" not in draft.law.constants:
            return draft
        gamma, omega = self._given.gamma, draft.controller.trigger.omega
        wanted = self._gamma_for(self._least_floor + slack)
        if gamma is None:
            return draft.with_thresholds(gamma=_tidy(wanted, self._gamma_for(self._least_floor)))
        if omega is None or self._given.omega is not None:
            return draft
        omega = min(omega, round_down(omega * wanted / gamma))  # Then ω has to set the floor.
        trigger = replace(draft.controller.trigger, omega=omega)
        return replace(draft, controller=replace(draft.controller, trigger=trigger))

    def shares(self) -> dict[str, float]:
        """The least bound that each cause would give alone, by its key in the scenario."""
        if self._proof is None:
            return {}
        scenario, loop, none = self._task.scenario, self._loop(_LEAST_SLACK), self._base.floor * 0
        controller, world = scenario.controller, scenario.world
        quiet = replace(loop, floor=none, drift=0.0, stray=none, noise=none, disturbance=0.0)
        pushed = self._least_drift > 2 * noise_span(self.draft) and world.disturbance
        noise_key = "world.sensor_noise" if world.largest_noise else "rounding"
        floor_key = noise_key if self._given.gamma is None else "controller.trigger.gamma"
        drift_key = "world.disturbance" if pushed else noise_key
        causes = (
            (floor_key, replace(quiet, floor=loop.floor)),
            (drift_key, replace(quiet, stray=loop.stray, noise=loop.noise)),
            (
                drift_key if controller.drift is None else "controller.drift",
                replace(quiet, drift=loop.drift),
            ),
            ("world.disturbance", replace(quiet, disturbance=loop.disturbance)),
        )
        sizes: dict[str, float] = {}
        for key, alone in causes:
            sizes[key] = sizes.get(key, 0.0) + math.sqrt(self._proof.bound(alone))
        return {key: size**2 for key, size in sizes.items()}

    def _bound(self, slack: float) -> float:
        if self._task.certifies:
            return self._proof.bound(self._loop(slack)) if self._proof else math.inf
        return delta(self.sized(slack)) if self.draft.law.theorem else 0.0

    def _gamma_for(self, size: float) -> float:
        """The γ whose floor is size². The floor is taken to go as a power of γ."""
        if self.draft.law.theorem:
            return size**2 / self.draft.unit
        one, two = (self._floor(self.draft.with_thresholds(gamma=each)).max() for each in (1, 2))
        return float((size**2 / one) ** (1 / math.log2(two / one))) if 0 < one < two else size**2

    @staticmethod
    def _floor(draft: Draft) -> Floats:
        if draft.law.theorem:
            return np.full(draft.network.size, draft.unit * (draft.controller.trigger.gamma or 0))
        shared = shared_settings(draft)
        return np.array([draft.law.bound(shared, each).floor for each in triggers(draft)], float)

    def _drift(self, slack: float) -> float:
        return _tidy(self._least_drift + DRIFT_SHARE * slack, self._least_drift)

    @cached_property
    def _base(self) -> Loop:
        """The loop at the ω of step (b). No smaller ω gives a larger relative threshold."""
        draft = self.draft.with_thresholds(gamma=1.0).filled(drift=0.0)
        fleet = assemble(with_transient(draft, 0.0, 1.0))
        return loop_of(fleet, self._task.weighting.network, self._task.scenario.world)

    def _loop(self, slack: float) -> Loop:
        draft = self.sized(slack)
        drift = (draft.controller.drift or 0.0) if draft.watches_drift else 0.0
        floor = self._floor(draft) if "gamma" in draft.law.constants else self._base.floor
        return replace(self._base, drift=drift, floor=floor)


def _tidy(value: float, least: float) -> float:
    """Round to a few digits, but not to below `least`."""
    return max(round_down(value), round_up(least, 4))
