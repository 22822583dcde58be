"""Step (d): the largest floor and drift whose bound still meets the goal."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from et_design.assembly import watches_drift
from et_design.certificate.loop import Loop, loop_of
from et_design.certificate.solver import fit
from et_design.draft import Draft
from et_design.rounding import round_down, round_up
from et_design.search.task import Task
from et_design.thresholds import (
    DRIFT_SHARE,
    least_drift,
    least_floor,
    noise_span,
    with_relative_threshold,
    with_transient,
)

_AIM = 0.95  # Of the goal. The rest is for the final certificate's own rounding.
_LEAST_SLACK = 1e-12
_INPUT_SHARE = 0.2  # Of the spare input, for an s at the threshold's floor.


class Sizing:
    """One gain and period. `slack` is how far its thresholds stand above the noise."""

    def __init__(self, task: Task, draft: Draft) -> None:
        self._task, self._given = task, draft.controller.trigger
        self.draft = with_relative_threshold(draft)
        self._least_floor = round_up(least_floor(draft))
        self._least_drift = round_up(least_drift(draft))
        self._ellipsoid = fit(self._loop(_LEAST_SLACK)) if task.certifies else None
        #: The bound with thresholds that only just clear the noise.
        self.least_bound = self._bound(_LEAST_SLACK)

    @property
    def feasible(self) -> bool:
        """Where there can be no certificate, rehearsal alone decides."""
        return not self._task.certifies or self.least_bound <= self._task.goal.tracking_error

    @cached_property
    def slack(self) -> float:
        goal, spare = self._task.goal.tracking_error, self._task.spare_input
        low, high = _LEAST_SLACK, 10 * math.sqrt(goal)
        if spare is not None:
            reach = np.linalg.norm(self.draft.gain.K, axis=1) / spare
            high = min(high, _INPUT_SHARE / max(float(reach.max()), 1e-300))
        aim = max(_AIM * goal, (self.least_bound + goal) / 2)
        while high > 1.01 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self._bound(middle) <= min(aim, goal) else (low, middle)
        return low

    def sized(self, slack: float) -> Draft:
        """Return the draft with γ and the drift filled in."""
        draft, theorem = self.draft, self.draft.theorem
        if watches_drift(draft.controller):
            draft = draft.filled(drift=self._drift(slack))
        if theorem is None:
            return draft
        omega, gamma = self._omega_and_gamma(slack)
        trigger = replace(draft.controller.trigger, omega=omega, gamma=gamma)
        return replace(draft, controller=replace(draft.controller, trigger=trigger))

    def shares(self) -> dict[str, float]:
        """The least bound that each cause would give alone, by its key in the scenario."""
        if self._ellipsoid is None:
            return {}
        scenario, loop, none = self._task.scenario, self._loop(_LEAST_SLACK), self._base.floor * 0
        controller, world = scenario.controller, scenario.world
        quiet = replace(loop, floor=none, drift=0.0, stray=none, noise=none, disturbance=0.0)
        pushed = self._least_drift > 2 * noise_span(self.draft) and world.disturbance
        noise_key = "world.sensor_noise" if world.sensor_noise else "rounding"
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
            sizes[key] = sizes.get(key, 0.0) + math.sqrt(self._ellipsoid.bound(alone))
        return {key: size**2 for key, size in sizes.items()}

    def _bound(self, slack: float) -> float:
        if self._task.certifies:
            return self._ellipsoid.bound(self._loop(slack)) if self._ellipsoid else math.inf
        theorem, mu = self.draft.theorem, self.draft.controller.trigger.mu
        if theorem is None or mu is None:
            return 0.0
        omega, gamma = self._omega_and_gamma(slack)
        rho = theorem.rho(mu, omega)
        return theorem.delta(rho, gamma) if rho > 0 else math.inf

    def _omega_and_gamma(self, slack: float) -> tuple[float | None, float]:
        theorem, gamma, omega = self.draft.theorem, self._given.gamma, self._omega
        assert theorem is not None
        wanted = (self._least_floor + slack) ** 2 / theorem.unit(omega)
        if gamma is None:
            return omega, _tidy(wanted, self._least_floor**2 / theorem.unit(omega))
        if omega is not None and self._given.omega is None:  # Then ω has to set the floor.
            return min(omega, round_down(omega * wanted / gamma)), gamma
        return omega, gamma

    @property
    def _omega(self) -> float | None:
        return self.draft.controller.trigger.omega

    def _drift(self, slack: float) -> float:
        return _tidy(self._least_drift + DRIFT_SHARE * slack, self._least_drift)

    @cached_property
    def _base(self) -> Loop:
        """The loop at the ω of step (b), whose relative threshold no smaller ω can pass."""
        draft = self.draft.with_thresholds(gamma=1.0).filled(drift=0.0)
        fleet = with_transient(draft, 0.0, 1.0).fleet
        return loop_of(fleet, self._task.weighting.network, self._task.scenario.world)

    def _loop(self, slack: float) -> Loop:
        loop, theorem, controller = self._base, self.draft.theorem, self.draft.controller
        if watches_drift(controller) and controller.drift is None:
            loop = replace(loop, drift=self._drift(slack))
        if theorem is None:
            return loop
        omega, gamma = self._omega_and_gamma(slack)
        return replace(loop, floor=np.full(len(loop.floor), theorem.unit(omega) * gamma))


def _tidy(value: float, least: float) -> float:
    """Round to a few digits, but not to below `least`."""
    return max(round_down(value), round_up(least, 4))
