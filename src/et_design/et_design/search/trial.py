"""Run one gain under a few shapes of the transient threshold, and score each."""

import math

import numpy as np

from et_core.arrays import Floats
from et_design.assembly import assemble
from et_design.sampling import update_step, whole_periods
from et_design.search.linear_run import run_linear
from et_design.search.values import SETTLED, Task, Transient, Trial
from et_design.thresholds import with_transient
from et_design.values import Draft

# The threshold at the start, as a part of the initial z; and when it nears its floor, as a part
# of the time that the transient is given.
_SHAPES = ((0.05, 0.4), (0.15, 0.4), (0.4, 0.4), (0.15, 0.8), (0.4, 0.8), (0.2, 1.4), (0.3, 2.2))
_USUAL_TICKS = 2_000
_MOST_TICKS = 12_000
# The cost is messages × integral_error^a / period^b.
_ERROR_WEIGHT, _PERIOD_WEIGHT = 1.2, 0.1


def trials(task: Task, sized: Draft, ideal: Transient) -> list[Trial]:
    """Try a draft that lacks only its ν and σ."""
    shapes = _shapes(task, sized, ideal)
    fleets = [assemble(with_transient(sized, *shape, below_rho=task.by_paper)) for shape in shapes]
    horizon = 1.5 * _allowance(task, ideal)
    period = _trial_period(sized, ideal.candidate.natural_step, horizon)
    ticks = max(math.ceil(horizon / period), 6)
    if ticks > _MOST_TICKS:  # Too long to watch: take the ideal loop's word, with a low threshold.
        most = ticks * len(task.errors)
        cost = _cost(sized, most, ideal.integral_error)
        return [Trial(sized, ideal, shapes[0], ideal.settling_time, 0.0, most, cost)]
    seen = run_linear(task.scenario, fleets, task.errors, period, ticks)
    late = 2 * ticks // 3
    unseen = max(task.scenario.simulation.duration / period - ticks, 0) / (ticks - late)
    messages = seen.messages[-1] + unseen * (seen.messages[-1] - seen.messages[late])
    integrals = period * (seen.errors.sum(axis=0) + unseen * seen.errors[late:].sum(axis=0))
    return [
        Trial(
            sized,
            ideal,
            shape,
            settling_time=period * _settling_tick(task, errors),
            late_error=float(errors[late:].max()),
            messages=float(sent),
            cost=_cost(sized, float(sent), float(integral)),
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
    return min(task.deadline, max(4 * ideal.settling_time, 200 * ideal.candidate.step))


def _shapes(task: Task, draft: Draft, ideal: Transient) -> list[tuple[float, float]]:
    z = task.weighting.network.sparse @ task.errors
    size, given = math.sqrt((z**2).sum() / len(z)), draft.controller.trigger
    fixed = not draft.law.theorem or (given.nu is not None and given.sigma is not None)
    allowance = _allowance(task, ideal)
    return [(start * size, fade * allowance) for start, fade in _SHAPES[: 1 if fixed else None]]


def _trial_period(draft: Draft, natural: float, horizon: float) -> float:
    """A given period far shorter than the gain needs is tried at a multiple of itself."""
    law, period, interval = draft.controller.law, draft.controller.period, draft.controller.interval
    assert period is not None
    if interval is not None and draft.law.timed:
        return update_step(law, period, interval)
    return whole_periods(min(natural, horizon / _USUAL_TICKS), period, down=True)


def _settling_tick(task: Task, errors: Floats) -> float:
    above = np.flatnonzero(errors > SETTLED * task.wanted)
    last = int(above[-1]) + 1 if len(above) else 0
    return last if last < 0.9 * len(errors) else math.inf


def _cost(draft: Draft, messages: float, integral_error: float) -> float:
    assert draft.controller.period is not None
    return float(messages * integral_error**_ERROR_WEIGHT / draft.controller.period**_PERIOD_WEIGHT)
