"""The knobs and the two judges of a `tracking_error`: runs of the model, and of the scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_design import tuning
from et_design.build import fleet_of
from et_design.sampling import update_step, whole_periods
from et_design.search.candidates import SHORTEST_USUAL_STEP, timed
from et_design.search.shortlists import Listed
from et_design.search.sizing import Sizing
from et_design.search.values import SETTLED, Task, Transient
from et_design.size_limit import check_ticks
from et_design.thresholds import with_transient
from et_design.tuner import Knob, Score, Setting, rarely_passed
from et_design.values import Draft, Progress
from et_scenario.model import Scenario, Simulation
from et_sim.trace import Trace
from et_sim.trials import TUNING_SEED, Run, reseeded, run_trials, settled_error

# The cost is packets × integral_error^a / period^b.
_ERROR_WEIGHT, _PERIOD_WEIGHT = 1.2, 0.1
_SAFELY_EARLY = 0.85  # Settle by this part of the deadline, since a real run's events will differ.
_USUAL_TICKS, _MOST_TICKS = 2_000, 12_000  # The length of a run of the model.
_ROBOT_TICKS = 20_000_000  # The budget of robots × ticks for all seeds that confirm one setting.


class _Shortlist:
    """A list of gains, and the thresholds that the scenario leaves open."""

    def __init__(self, task: Task, listed: Sequence[Listed], progress: Progress) -> None:
        self._task, self._listed, self._progress = task, listed, progress
        z, given = task.weighting.network.sparse @ task.errors, task.scenario.controller.trigger
        self._first_z = math.sqrt((z**2).sum() / len(z))
        self.knobs: dict[str, Knob] = {}
        if (count := len(listed)) > 1:  # The list is in order of size, and its k-th gain is 2^k.
            ranks = [2.0**k for k in range(count)]
            self.knobs["gain"] = Knob(2 ** ((count - 1) / 2), 2 ** (count / 2), values=ranks)
        if task.law.theorem and (given.nu is None or given.sigma is None):
            # The threshold at the start, as a part of the first z, and the time at which it nears
            # its floor, as a part of the time that the transient is given.
            self.knobs["start"] = Knob(0.2, 3.0, 0.01, 0.6)
            self.knobs["fade"] = Knob(0.9, 2.5, 0.1, 3.0, loosens=0.5)

    def _gain(self, setting: Setting) -> Listed:
        return self._listed[round(math.log2(setting.get("gain", 1)))]

    def _with_transient(self, sized: Draft, setting: Setting) -> Draft:
        start = setting.get("start", 0.05) * self._first_z
        fade = setting.get("fade", 0.4) * self._allowance(self._gain(setting).ideal)
        return with_transient(sized, start, fade, self._task.by_paper)

    def _allowance(self, ideal: Transient) -> float:
        """Return the time that the transient is given. It stays short under a distant deadline."""
        deadline = self._task.deadline
        if ideal.settling_time > deadline:
            return 1.5 * min(ideal.settling_time, 10 * deadline)
        if ideal.saturates:
            return deadline
        return min(deadline, max(4 * ideal.settling_time, 200 * ideal.candidate.step))


class Settling(NamedTuple):
    #: Infinite if it was not seen to settle.
    time: float
    late_error: float
    cost: float


class ByModel(_Shortlist):
    """Judges settings by how soon and how cheaply they settle. The bound sets the floor.

    The runs are of the ideal world that the bound is for. The leader rests at the origin. That
    gives the same errors as any leader, and an unstable leader cannot swamp them with rounding.
    """

    def __init__(self, task: Task, listed: Sequence[Listed], progress: Progress) -> None:
        super().__init__(task, listed, progress)
        self._seen: dict[tuple[float, ...], Settling] = {}
        scenario = task.scenario
        self._horizon = 1.5 * max(self._allowance(each.ideal) for each in listed)
        states = np.pad(scenario.graph.offsets - task.errors, ((1, 0), (0, 0)))
        exact = replace(scenario.world, actuator_lag=0, actuator_strength=1, model_error=0)
        self._model = replace(
            scenario,
            plant=replace(scenario.plant, angles=()),
            world=replace(exact, events=(), leader_max_input=None),
            simulation=Simulation(duration=self._horizon, seed=TUNING_SEED, initial_states=states),
        )

    def draft(self, setting: Setting, caution: float = 1.0) -> Draft:
        """`caution` lowers the floor so many times, for a verifier that asks for more room."""
        sizing = self._gain(setting).sizing
        return self._with_transient(sizing.sized(sizing.slack / caution), setting)

    def settling(self, setting: Setting) -> Settling:
        return self._seen[tuple(setting.values())]

    def judge(self, settings: Sequence[Setting]) -> list[Score]:
        self._progress()
        runs, task = {}, self._task
        for setting in settings:
            draft, ideal, key = self.draft(setting), self._gain(setting).ideal, (*setting.values(),)
            period = self._trial_period(draft, ideal.candidate.natural_step)
            if (ticks := self._horizon / period) <= _MOST_TICKS:
                controller = replace(draft.controller, period=period, predictor="linear")
                fleet = fleet_of(replace(draft, scenario=self._model, controller=controller))
                runs[key] = draft, Run(self._model, fleet)
                continue
            # Too long to simulate: use the ideal loop's figures, and prefer a low threshold.
            most = ticks * len(task.errors) * setting.get("start", 1) * setting.get("fade", 1)
            cost = _cost(draft, 1e3 * most, ideal.integral_error)
            self._seen[key] = Settling(ideal.settling_time, 0.0, cost)
        traces = run_trials([run for _, run in runs.values()])
        for (key, (draft, _)), trace in zip(runs.items(), traces, strict=True):
            self._seen[key] = self._settling(draft, trace)
        return [self._score(self.settling(setting)) for setting in settings]

    def _score(self, seen: Settling) -> Score:
        task = self._task
        if math.isfinite(seen.time):
            return Score(seen.time / (_SAFELY_EARLY * task.deadline), seen.cost)
        left = math.log1p(seen.late_error / task.wanted)
        return Score(max(self._horizon / task.deadline, 1) * (2 + left), seen.cost)

    def _settling(self, draft: Draft, trace: Trace | None) -> Settling:
        """Measure a run. Its last third is extrapolated to the rest of the scenario's duration."""
        if trace is None:
            return Settling(math.inf, math.inf, math.inf)
        task, late = self._task, trace.error_times >= 2 * trace.duration / 3
        unseen = max(task.scenario.simulation.duration - trace.duration, 0)
        late_rate = 3 * (trace.broadcast_times >= 2 * trace.duration / 3).sum() / trace.duration
        packets = (trace.packets or 0) * (1 + unseen * late_rate / trace.messages)
        integral = trace.integral_error + unseen * trace.errors[late].mean()
        last = trace.error_times[trace.errors > SETTLED * task.wanted].max(initial=0)
        time = float(last + trace.error_times[1]) if last < 0.9 * trace.duration else math.inf
        return Settling(time, float(trace.errors[late].max()), _cost(draft, packets, integral))

    def _trial_period(self, draft: Draft, natural: float) -> float:
        """Return the period to simulate: a multiple of one that is far shorter than needed."""
        period, interval = draft.controller.period, draft.controller.interval
        assert period is not None
        if interval is not None and draft.law.timed:
            return update_step(draft.controller.law, period, interval)
        return whole_periods(min(natural, self._horizon / _USUAL_TICKS), period, down=True)


class ByTrials(_Shortlist):
    """Judges settings by seeded runs of the whole scenario, without any bound."""

    def __init__(self, task: Task, listed: Sequence[Listed], progress: Progress) -> None:
        super().__init__(task, listed, progress)
        scenario, draft = task.scenario, listed[0].sizing.draft
        period = min(each.sizing.draft.controller.period or 0 for each in listed)
        check_ticks(scenario.simulation.duration, period)
        # Sums over large fleets and peaks of long runs vary little, so they need fewer seeds.
        work = len(scenario.names) * scenario.simulation.duration / period
        self.seeds = int(np.clip(_ROBOT_TICKS / work / 2, 2 * tuning.SEEDS, 6 * tuning.SEEDS))
        self._few_seeds = int(np.clip(_ROBOT_TICKS / work / 200, 3, 2 * tuning.SEEDS))
        open_floor = "gamma" in draft.law.constants and draft.controller.trigger.gamma is None
        if open_floor or (draft.watches_drift and draft.controller.drift is None):
            self.knobs["height"] = Knob(0.25, 10.0, 1 / 256, 4.0, loosens=2)
        weights = scenario.controller.Q is not None and scenario.controller.R is not None
        #: Whether the scenario leaves neither the gain nor a threshold to choose.
        self.fixed = weights and "height" not in self.knobs

    def draft(self, setting: Setting) -> Draft:
        """Put the floor `height` times a first guess above the noise. A low one cuts into noise."""
        task, height = self._task, setting.get("height", 1.0)
        scenario, candidate = task.scenario, self._gain(setting).ideal.candidate
        noise = min(4 * math.sqrt(height), 1) * scenario.world.largest_noise
        quieter = replace(scenario, world=replace(scenario.world, sensor_noise=noise))
        heard = replace(task, scenario=quieter)
        sizing = Sizing(heard, timed(heard, candidate.gain, candidate.step))
        draft = self._with_transient(sizing.sized(height * sizing.slack), setting)
        return replace(draft, scenario=scenario)

    def explore(self, settings: Sequence[Setting]) -> list[Score]:
        errors, costs = self._run(settings, range(self._few_seeds))
        excess = tuning.USUAL_MARGIN * errors.max(axis=1)
        if self._few_seeds >= tuning.SEEDS:  # Fewer say nothing of the spread.
            excess = np.concatenate([rarely_passed(each[None]) for each in errors])
        return list(map(Score, excess.tolist(), costs.tolist()))

    def confirm(self, settings: Sequence[Setting]) -> list[Score]:
        errors, costs = self._run(settings, range(self._few_seeds, self._few_seeds + self.seeds))
        excess = errors.max(axis=1) if self.fixed else rarely_passed(errors)
        return list(map(Score, excess.tolist(), costs.tolist()))

    def _run(self, settings: Sequence[Setting], seeds: range) -> tuple[Floats, Floats]:
        """Return the roots of the errors over the goal (settings, seeds), and the mean costs."""
        self._progress()
        scenario: Scenario = self._task.scenario
        assert scenario.goal is not None
        drafts = [self.draft(setting) for setting in settings]
        worlds = [reseeded(scenario, TUNING_SEED + seed) for seed in seeds]
        traces = run_trials([Run(w, fleet) for fleet in map(fleet_of, drafts) for w in worlds])
        table = np.full((len(drafts), len(seeds), 2), math.inf)
        for (k, seed), trace in zip(np.ndindex(*table.shape[:2]), traces, strict=True):
            if trace is not None:
                cost = _cost(drafts[k], trace.packets or 0, trace.integral_error)
                table[k, seed] = settled_error(scenario.goal, trace)[0], cost
        return np.sqrt(table[:, :, 0] / self._task.wanted), table[:, :, 1].mean(axis=1)


def _cost(draft: Draft, packets: float, integral_error: float) -> float:
    """Return the cost, ten times higher at a period that a node cannot be relied on to keep."""
    period = draft.controller.period
    assert period is not None
    penalty = 10 if period < SHORTEST_USUAL_STEP else 1
    return float(penalty * packets * integral_error**_ERROR_WEIGHT / period**_PERIOD_WEIGHT)
