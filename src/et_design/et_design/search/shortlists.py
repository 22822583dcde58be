"""The few gains that are worth trials, going by the linear loop with no threshold."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from et_design.certificate.loop import within_reach
from et_design.late_bases import bears_a_base
from et_design.search.candidates import candidates, shorter_steps, timed
from et_design.search.refusals import unreachable
from et_design.search.sizing import Sizing
from et_design.search.transient import transient
from et_design.search.values import Candidate, Task, Transient

_STEP_RANGE = 5.0  # One list has steps down to this many times shorter than its first.
_MOST_GAINS = 10  # After so many of one kind, shorter steps are not tried.
_SMALL_FLEET = 150  # Up to so many coupled states, an ellipsoid is sized for every gain.
_SHORTER_STEPS = 3
#: A larger gain has more events. Gains are listed for each of these weights on that.
_GAIN_WEIGHTS = (0.0, 0.5, 1.5)


class Listed(NamedTuple):
    ideal: Transient
    sizing: Sizing


def shortlists(task: Task) -> Iterator[list[Listed]]:
    """Yield lists of gains whose bound can meet the goal, the most desirable list first.

    Those are gains that settle in time at a long period, and neither saturate nor shake a wheeled
    base. The last list has the quickest of all. Raises `Unmet` if there is no list.
    """
    every, ideal_of = candidates(task), cache(partial(transient, task))
    modes, sizings = task.steering.eigenvalues, dict[Candidate, Sizing]()
    quick = within_reach(task.steering, len(task.scenario.plant.A), _SMALL_FLEET) or task.large

    def first_feasible(ideals: Sequence[Transient]) -> list[Transient]:
        for ideal in ideals if quick else ideals[:2]:
            if ideal.candidate not in sizings:
                sizings[ideal.candidate] = _sizing(task, ideal.candidate, len(every) > 1)
            if sizings[ideal.candidate].feasible:
                return [ideal]
        return []

    def listed(ideals: Sequence[Transient]) -> list[Listed]:
        return [
            Listed(each, sizings[each.candidate])
            for each in sorted(dict.fromkeys(ideals), key=_size)
        ]

    steady = {each: bears_a_base(task.scenario, each.gain.K, modes, each.step) for each in every}
    for wanted, saturating in product((True, False), (False, True)):
        chosen, count = list[Transient](), 0
        for step, group in groupby(every, key=lambda candidate: candidate.step):
            if chosen and step * _STEP_RANGE < 0.99 * chosen[0].candidate.step:
                yield listed(chosen)
                chosen, count = [], count + len({*chosen})
            if count >= _MOST_GAINS:
                break
            ideals = (ideal_of(each) for each in group if steady[each] == wanted)
            in_time = [
                ideal
                for ideal in ideals
                if ideal.settling_time <= task.deadline and ideal.saturates == saturating
            ]
            for ranked in _rankings(task, in_time):
                chosen += first_feasible(ranked)
        if chosen:
            yield listed(chosen)
    quickest = sorted(map(ideal_of, every), key=lambda i: (i.settling_time, i.integral_error))
    chosen = first_feasible([i for i in quickest if not i.saturates]) + first_feasible(quickest)
    if chosen:
        yield listed(chosen)
    elif not any(sizing.feasible for sizing in sizings.values()):
        # The least bound, of a gain that settles in time if any such has a bound.
        tightest = min(
            sizings,
            key=lambda each: (
                sizings[each].least_bound == math.inf,
                ideal_of(each).settling_time > task.deadline,
                sizings[each].least_bound,
            ),
        )
        raise unreachable(task, sizings[tightest].least_bound, sizings[tightest].shares())


def _rankings(task: Task, ideals: list[Transient]) -> Iterator[list[Transient]]:
    """Yield orders of gains that share a step. The first feasible gain of each is listed."""
    if task.statistical:  # Noise or a wrong model may favour any size, and no bound is to be found.
        for _, alike in groupby(sorted(ideals, key=_size), lambda i: round(math.log2(_size(i)))):
            yield sorted(alike, key=lambda ideal: ideal.integral_error)
        return
    for weight in _GAIN_WEIGHTS if task.law.theorem else [0.0]:
        yield sorted(ideals, key=lambda ideal: ideal.integral_error * _size(ideal) ** weight)


def _size(ideal: Transient) -> float:
    return float(np.linalg.norm(ideal.candidate.gain.K)) + 1e-300


def _sizing(task: Task, candidate: Candidate, has_rivals: bool) -> Sizing:
    """Size a candidate. Shorter steps are tried if it has no bound, or if it is the only gain."""
    best = Sizing(task, timed(task, candidate.gain, candidate.step))
    for step in shorter_steps(task, candidate.step)[:_SHORTER_STEPS]:
        if best.feasible or (math.isfinite(best.least_bound) and has_rivals):
            break
        other = Sizing(task, timed(task, candidate.gain, step))
        best = other if other.least_bound < best.least_bound else best
    return best
