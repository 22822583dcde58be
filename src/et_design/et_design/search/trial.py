"""Rehearse one gain under a few shapes of the transient threshold, and score each."""

import math
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_design.draft import Draft
from et_design.sampling import update_step
from et_design.search.rehearsal import rehearse
from et_design.search.sizing import Sizing
from et_design.search.task import Task
from et_design.search.transient import SETTLED, Transient
from et_design.thresholds import with_transient

# The threshold at the start, as a part of the initial z; and when it nears its floor, as a part
# of the time that the transient is given.
_SHAPES = ((0.05, 0.4), (0.15, 0.4), (0.4, 0.4), (0.15, 0.8), (0.4, 0.8), (0.2, 1.4), (0.3, 2.2))
_USUAL_TICKS = 2_000
_MOST_TICKS = 12_000
# The cost is messages × integral_error^a / period^b.
_ERROR_WEIGHT, _PERIOD_WEIGHT = 1.2, 0.1


@dataclass(frozen=True, eq=False)
class Trial:
    sizing: Sizing
    #: The arguments of `with_transient`.
    shape: tuple[float, float]
    #: Infinite if it was not seen to settle.
    settling_time: float
    late_error: float
    messages: float
    cost: float
    saturates: bool

    def draft(self, task: Task, slack: float) -> Draft:
        return with_transient(self.sizing.sized(slack), *self.shape, below_rho=task.by_paper)


def trials(task: Task, sizing: Sizing, ideal: Transient) -> list[Trial]:
    """Rehearse the draft at its full slack."""
    sized, shapes = sizing.sized(sizing.slack), _shapes(task, sizing, ideal)
    fleets = [with_transient(sized, *shape, below_rho=task.by_paper).fleet for shape in shapes]
    horizon = 1.5 * _allowance(task, ideal)
    period = _rehearsal_period(sized, ideal.rung.natural_step, horizon)
    ticks = max(math.ceil(horizon / period), 6)
    if ticks > _MOST_TICKS:  # Too long to watch: take the ideal loop's word, with a low threshold.
        most = ticks * len(task.errors)
        cost = _cost(sized, most, ideal.integral_error)
        return [Trial(sizing, shapes[0], ideal.settling_time, 0.0, most, cost, ideal.saturates)]
    seen = rehearse(task.scenario, fleets, task.errors, period, ticks)
    late = 2 * ticks // 3
    unseen = max(task.scenario.simulation.duration / period - ticks, 0) / (ticks - late)
    messages = seen.messages[-1] + unseen * (seen.messages[-1] - seen.messages[late])
    integrals = period * (seen.errors.sum(axis=0) + unseen * seen.errors[late:].sum(axis=0))
    return [
        Trial(
            sizing,
            shape,
            settling_time=period * _settling_tick(task, errors),
            late_error=float(errors[late:].max()),
            messages=float(sent),
            cost=_cost(sized, float(sent), float(integral)),
            saturates=ideal.saturates,
        )
        for shape, errors, sent, integral in zip(
            shapes, seen.errors.T, messages, integrals, strict=True
        )
    ]


def _allowance(task: Task, ideal: Transient) -> float:
    """The time that the transient is given. A distant deadline is no reason to dawdle."""
    if ideal.settling_time > task.deadline:
        return 1.5 * min(ideal.settling_time, 10 * task.deadline)
    if ideal.saturates:
        return task.deadline
    return min(task.deadline, max(4 * ideal.settling_time, 200 * ideal.rung.step))


def _shapes(task: Task, sizing: Sizing, ideal: Transient) -> list[tuple[float, float]]:
    z = task.weighting.network.sparse @ task.errors
    size, given = math.sqrt((z**2).sum() / len(z)), sizing.draft.controller.trigger
    fixed = sizing.draft.theorem is None or (given.nu is not None and given.sigma is not None)
    allowance = _allowance(task, ideal)
    return [(start * size, fade * allowance) for start, fade in _SHAPES[: 1 if fixed else None]]


def _rehearsal_period(draft: Draft, natural: float, horizon: float) -> float:
    """A given period far shorter than the gain needs is rehearsed at a multiple of itself."""
    law, period, interval = draft.controller.law, draft.controller.period, draft.controller.interval
    assert period is not None
    if interval is not None and law in ("periodic", "relay"):
        return update_step(law, period, interval)
    return period * max(1, int(min(natural, horizon / _USUAL_TICKS) / period + 1e-9))


def _settling_tick(task: Task, errors: Floats) -> float:
    above = np.flatnonzero(errors > SETTLED * task.goal.tracking_error)
    last = int(above[-1]) + 1 if len(above) else 0
    return last if last < 0.9 * len(errors) else math.inf


def _cost(draft: Draft, messages: float, integral_error: float) -> float:
    assert draft.controller.period is not None
    return float(messages * integral_error**_ERROR_WEIGHT / draft.controller.period**_PERIOD_WEIGHT)
