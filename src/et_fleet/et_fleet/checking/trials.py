"""Run a design from seeds that it was not tuned on, and judge each run."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Integral

import numpy as np

from et_core.errors import InputError, RunError
from et_design.closest import closest_design
from et_design.result import Design
from et_fleet.checking.cores import Progress, on_all_cores
from et_fleet.checking.verdict import Trial, Verdict
from et_report.goal import goal_of, misses, samples_to_judge
from et_scenario.model import Scenario
from et_sim.agent_simulator import AgentSimulator, unaligned_clocks
from et_sim.trace import Trace
from et_sim.trials import Run, batch_size, reseeded, run_trials, settled_error
from et_sim.varied_recordings import Variations

_RECORDED_NUMBERS = 10_000_000  # The most numbers in the varied recordings of one batch.
# How many trials run again through the nodes. Each costs as much as a hundred in a batch.
_FEWEST_AGAIN, _TRIALS_FOR_ONE_MORE, _MOST_AGAIN = 2, 150, 8
_MOST_TRIALS = 1_000_000
_SEEDS = 2**31  # Far below the `TUNING_SEED`, and exact in any reader of JSON.


def check(
    subject: Scenario | Design, trials: int = 300, seed: int = 0, progress: Progress | None = None
) -> Verdict:
    """Run many random trials on all cores, and say whether the goal holds in all of them.

    Each trial draws new noise, losses and other random values, and varies a recorded leader. The
    worst trials then run again through the nodes' own code, with its safety checks.

    Parameters
    ----------
    subject : Scenario or Design
        What to check. A scenario is designed first. If no design meets its goal, the check fails.
    trials : int, optional
        The number of trials.
    seed : int, optional
        The seed from which the trials are drawn.
    progress : callable, optional
        Called now and then with the number of trials that are done.

    Returns
    -------
    Verdict
        It has `passed`, `failures`, `failure_rate_bound` and `to_json()`.

    Raises
    ------
    InputError
        If the scenario has no goal.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> design = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> verdict = et_fleet.check(design, trials=100)
    >>> verdict.passed, verdict.failures, round(verdict.failure_rate_bound, 3)
    (True, 0, 0.03)
    >>> et_fleet.check(et_fleet.vary(design, disturbance=1), trials=100).passed
    False
    """
    if not isinstance(subject, Scenario | Design):
        raise InputError("check takes a Scenario or a Design")
    check_counts(trials, seed)
    goal_of(subject if isinstance(subject, Scenario) else subject.scenario)
    design, refusal = closest_design(subject) if isinstance(subject, Scenario) else (subject, None)
    seeds = trial_seeds(design.scenario, trials, seed)
    judged = on_all_cores(partial(_judge, design), seeds, progress or (lambda _: None))
    verdict = Verdict(design, tuple(judged), refusal)
    worst = verdict.ranked[: min(_FEWEST_AGAIN + trials // _TRIALS_FOR_ONE_MORE, _MOST_AGAIN)]
    again = on_all_cores(partial(_judge_nodes, design), [run.seed for run in worst], lambda _: None)
    return replace(verdict, node_runs=tuple(again))


def check_counts(trials: int, seed: int) -> None:
    if not isinstance(trials, Integral) or not 1 <= trials <= _MOST_TRIALS:
        raise InputError(f"trials must be a whole number from 1 to {_MOST_TRIALS:,}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError("seed must be a whole number, 0 or more")


def trial_seeds(scenario: Scenario, trials: int, seed: int) -> list[int]:
    """Draw the seeds.

    A longer list begins with the same seeds. The scenario's own seed is left out, because the
    design may have been tuned on it.
    """
    random, seeds = np.random.default_rng(seed), dict[int, None]()
    while len(seeds) < trials:
        seeds.update(dict.fromkeys(random.integers(_SEEDS, size=1000).tolist()))
        seeds.pop(scenario.simulation.seed, None)
    return list(seeds)[:trials]


def replayed(design: Design, seed: int) -> Design:
    """Return the design in the world of one trial."""
    return replace(design, scenario=_worlds(design, [seed])[0])


def _worlds(design: Design, seeds: Sequence[int]) -> list[Scenario]:
    scenario, period = design.scenario, design.fleet.shared.period
    if not scenario.simulation.leader_trace:
        return [reseeded(scenario, seed) for seed in seeds]
    variations = Variations(scenario)
    return [reseeded(variations.trial(seed, period), seed) for seed in seeds]


def _judge(design: Design, seeds: Sequence[int], progress: Progress) -> list[Trial]:
    trials: list[Trial] = []
    size, simulation, shared = batch_size(design), design.scenario.simulation, design.fleet.shared
    if simulation.leader_trace:
        numbers = 2 * shared.states * simulation.duration / shared.period
        size = min(size, math.ceil(_RECORDED_NUMBERS / numbers))
    for part in np.array_split(seeds, math.ceil(len(seeds) / size)):
        runs = [Run(world, design.fleet) for world in _worlds(design, part.tolist())]
        samples = samples_to_judge(design.scenario)
        traces = list(run_trials(runs, lambda done: progress(len(trials) + done), samples))
        trials.extend(map(_trial, (run.scenario for run in runs), traces))
    return trials


def _judge_nodes(design: Design, seeds: Sequence[int], progress: Progress) -> list[Trial]:
    trials = []
    for seed in seeds:
        run = replayed(design, seed)
        samples = samples_to_judge(run.scenario)
        fleet, trace = AgentSimulator(run, unaligned_clocks(run), samples=samples), None
        with suppress(RunError):  # It diverged.
            trace = fleet.run()
        trial = _trial(run.scenario, trace)
        missed = (*map(str, fleet.refusals.values()), *trial.misses)
        trials.append(trial._replace(misses=missed, through_nodes=True))
    return trials


def _trial(scenario: Scenario, trace: Trace | None) -> Trial:
    seed = scenario.simulation.seed
    if trace is None:
        return Trial(seed, math.inf, math.inf, None, ("the states grew without bound",))
    assert trace.worst_error is not None
    summed, _ = settled_error(goal_of(scenario), trace)
    missed = tuple(misses(scenario, trace))
    return Trial(seed, trace.worst_error, summed, trace.messages, missed, trace.min_separation)
