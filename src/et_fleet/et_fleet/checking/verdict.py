"""What a set of trials shows."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv

from et_design.result import Design
from et_fleet.checking.scope import scope, varied
from et_report.goal import goal_of

CONFIDENCE = 0.95


class Trial(NamedTuple):
    """One run. If it diverged, its errors are infinite and its messages None."""

    seed: int
    #: The two errors, measured as the goal's keys of the same names define them.
    max_error: float
    tracking_error: float
    messages: int | None
    #: One phrase for each way in which it missed the goal.
    misses: tuple[str, ...]
    min_separation: float | None = None
    #: Whether it ran through the nodes' own agents, with their guards and unaligned ticks.
    through_nodes: bool = False

    @property
    def missed(self) -> str:
        """Its misses as one text, which is empty if it has none."""
        return "through the nodes: " * bool(self.misses and self.through_nodes) + "; ".join(
            self.misses
        )


class Spread(NamedTuple):
    """One of the goal's errors over all trials."""

    goal: float
    #: The certified bound, and the parts of the scenario that it does not cover.
    bound: float | None
    not_covered: tuple[str, ...]
    #: One for each trial, the smallest first.
    errors: list[float]

    def share(self, part: float) -> float:
        """Return the error that the fraction `part` of the trials stayed within."""
        return self.errors[max(math.ceil(part * len(self.errors)) - 1, 0)]


@dataclass(frozen=True, eq=False)
class Verdict:
    design: Design
    runs: tuple[Trial, ...]
    #: Why no design meets the goal, if none does. `design` is then the closest.
    refusal: str | None = None
    #: The worst of `runs` again, through the nodes' agents. A trial counts by its worse run.
    node_runs: tuple[Trial, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.failures and self.refusal is None

    @property
    def trials(self) -> int:
        return len(self.runs)

    @property
    def failures(self) -> int:
        return sum(bool(run.misses) for run in self.counted)

    @property
    def node_failures(self) -> int:
        return sum(bool(run.misses) for run in self.node_runs)

    @cached_property
    def counted(self) -> list[Trial]:
        """One run for each trial, in their order: the worse, if it ran through the nodes too."""
        again = {run.seed: run for run in self.node_runs}
        return [max(run, again.get(run.seed, run), key=self._badness) for run in self.runs]

    @property
    def fails_only_through_nodes(self) -> bool:
        """Whether a trial that held in the simulator missed through the nodes."""
        held = {run.seed for run in self.runs if not run.misses}
        return any(run.misses and run.seed in held for run in self.node_runs)

    @property
    def failure_rate_bound(self) -> float | None:
        """Clopper and Pearson's one-sided bound on the chance that a run misses the goal.

        It is None if nothing is random, since all trials are then the same run. It is
        None too if a trial missed only through the nodes, since most were never run that way.
        """
        if not self.varied or self.fails_only_through_nodes:
            return None
        held = self.trials - self.failures
        return float(betaincinv(self.failures + 1, held, CONFIDENCE)) if held else 1.0

    @cached_property
    def spreads(self) -> dict[str, Spread]:
        """The spread of each error that the goal bounds, `max_error` first."""
        design, goal = self.design, goal_of(self.design.scenario)
        bounds = {
            "max_error": (design.max_error_certified, design.max_error_not_covered),
            "tracking_error": (design.delta_certified, design.not_covered),
        }
        return {
            key: Spread(wanted, *bound, sorted(getattr(run, key) for run in self.counted))
            for key, bound in bounds.items()
            if (wanted := getattr(goal, key)) is not None
        }

    @cached_property
    def ranked(self) -> list[Trial]:
        """The trials, the worst first: by whether they missed, and then by error over goal."""
        return sorted(self.counted, key=self._badness, reverse=True)

    def _badness(self, run: Trial) -> tuple[bool, float]:
        goal, parts = goal_of(self.design.scenario), []
        if goal.max_error is not None:
            parts.append(run.max_error / goal.max_error)
        if goal.tracking_error is not None:  # A squared error, so take its root.
            parts.append(math.sqrt(run.tracking_error / goal.tracking_error))
        if wanted := self.design.scenario.min_separation:
            parts.append(wanted / run.min_separation if run.min_separation else math.inf)
        return bool(run.misses), max(parts)

    @property
    def worst_seed(self) -> int:
        return self.ranked[0].seed

    @property
    def worst_error(self) -> float:
        """The worst trial's `max_error`, or its `tracking_error` if the goal has only that."""
        key = next(iter(self.spreads), "max_error")
        return float(max(getattr(run, key) for run in self.counted))

    @property
    def min_separation(self) -> float | None:
        least = (run.min_separation for run in (*self.runs, *self.node_runs))
        return min((each for each in least if each is not None), default=None)

    @property
    def messages(self) -> int | None:
        """The median count of messages, over the trials that did not diverge."""
        counts = [run.messages for run in self.runs if run.messages is not None]
        return round(np.median(counts)) if counts else None

    @cached_property
    def varied(self) -> list[str]:
        return varied(self.design.scenario)

    @property
    def scope(self) -> str:
        """What was varied and what was not, in words."""
        return scope(self.design.scenario)

    def to_json(self) -> dict[str, Any]:
        """Return what `et-fleet check --json` prints, without its `replay`."""
        return {
            "passed": self.passed,
            "trials": self.trials,
            "failures": self.failures,
            "failure_rate_bound": self.failure_rate_bound,
            "worst_error": _finite(self.worst_error),
            "min_separation": self.min_separation,
            "worst_seed": self.worst_seed,
            "failed_seeds": [run.seed for run in self.ranked if run.misses],
            "diverged": sum(run.messages is None for run in self.counted),
            "node_trials": len(self.node_runs),
            "node_failures": self.node_failures,
            "refusal": self.refusal,
            "varied": self.varied,
            "scope": self.scope,
            "messages": self.messages,
            "spread": {
                key: {
                    "goal": spread.goal,
                    "bound": spread.bound,
                    "not_covered": list(spread.not_covered),
                    "median": _finite(spread.share(0.5)),
                    "p95": _finite(spread.share(0.95)),
                    "worst": _finite(spread.share(1)),
                }
                for key, spread in self.spreads.items()
            },
        }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
