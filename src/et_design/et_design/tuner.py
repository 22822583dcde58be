"""The one search behind every design and comparison: the least cost that still meets a goal.

A judge scores each setting, by a bound or by trials. It gets many settings at once, because the
simulator steps a batch nearly as fast as one fleet. The tuner works in two steps:

1. Explore. Scatter settings, fit a smooth model to their scores, and scatter more closely round the
   model's best. One lucky run cannot mislead a model that rests on all of them.
2. Confirm. Judge that setting thoroughly, with a ladder of tighter and looser thresholds, and
   return the cheapest that passes. So the result is always a setting that was itself tried.

`et_design.tuning` has the numbers.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_design import tuning

#: A value for each knob, by name.
Setting = Mapping[str, float]

_MODEL_SAMPLES = 2000  # Settings at which the model is evaluated in a round. That costs little.
_FAR = 3.0  # The model caps errors at this many times the best one, or the goal if that is larger.


@dataclass(frozen=True)
class Knob:
    """A positive number to tune, at first from `start / spread` to `start * spread`."""

    start: float
    spread: float
    least: float = 1e-300
    most: float = math.inf
    #: If given, it takes only these values.
    values: Sequence[float] = ()
    #: When a threshold is loosened by a factor, this knob grows by that factor to this power.
    loosens: float = 0.0

    def snap(self, wanted: Floats) -> Floats:
        """Return the nearest values that are allowed, in digits that a user can copy."""
        wanted = wanted.clip(self.least, self.most)
        if len(self.values):
            values = np.array(self.values, float)
            nearest: Floats = values[np.searchsorted(np.sqrt(values[1:] * values[:-1]), wanted)]
            return nearest
        return np.array([float(f"{each:.3g}") for each in wanted.tolist()])


class Score(NamedTuple):
    #: The error as a multiple of what the goal allows. It is infinite for a run that diverged.
    excess: float = math.inf
    cost: float = math.inf


class Point(NamedTuple):
    setting: Setting
    excess: float
    cost: float


Judge = Callable[[Sequence[Setting]], Sequence[Score]]


def tune(
    knobs: Mapping[str, Knob], effort: tuning.Effort, explore: Judge, confirm: Judge | None = None
) -> Point:
    """Return the cheapest setting that meets the goal, or else the one that comes closest.

    `explore` may be quick and rough if there is a thorough `confirm`. The result is the same each
    time.
    """
    if not knobs:
        return Point({}, *(confirm or explore)([{}])[0])
    search = _Exploration(knobs, explore, effort)
    predicted = search.run()
    if confirm is None:
        return best(search.tried.values())
    confirmed = _ladder(knobs, predicted.setting, confirm)
    found, checked = best(confirmed.values()), confirmed[0]
    costlier = found.excess > 1 or found.cost > tuning.LADDER_STEP * checked.cost
    if costlier and len(knobs) > 1 and predicted.excess <= 1 < checked.excess:
        # Exploration underestimated the error. Lowering only the threshold may be a costly cure,
        # so explore again with the errors corrected.
        search.bias = min(checked.excess / predicted.excess, _FAR)
        return improved(found, search.run().setting, knobs, confirm)
    return found


def explored(knobs: Mapping[str, Knob], effort: tuning.Effort, judge: Judge) -> Setting:
    """Return the model's best setting, for a caller that confirms it by `improved`."""
    return _Exploration(knobs, judge, effort).run().setting if knobs else {}


def improved(found: Point, rival: Setting, knobs: Mapping[str, Knob], confirm: Judge) -> Point:
    """Return `found`, unless the rival or a tighter or looser variant of it is better."""
    return best([found, *_ladder(knobs, rival, confirm, found).values()])


def loosened(knobs: Mapping[str, Knob], setting: Setting, factor: float) -> Setting:
    """Return the setting with its threshold multiplied by a factor."""
    wanted = {name: np.array([setting[name] * factor**k.loosens]) for name, k in knobs.items()}
    return {**setting, **{name: k.snap(wanted[name]).item() for name, k in knobs.items()}}


def best(points: Iterable[Point]) -> Point:
    """The cheapest point that meets the goal, or else the cheapest of those that come closest."""
    points = list(points)
    least = min(point.excess for point in points)
    allowed = 1 if least <= 1 else least * tuning.NOTICEABLE
    return min((p for p in points if p.excess <= allowed), key=lambda p: (p.cost, p.excess))


def rarely_passed(errors: Floats, deviations: float = tuning.DEVIATIONS) -> Floats:
    """From errors (settings, seeds), return for each setting an error that runs seldom exceed."""
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = errors.mean(axis=1)
        own = np.nan_to_num(errors.std(axis=1, ddof=1) / mean)
        # A few seeds estimate the spread poorly, so it is averaged with the neighbouring settings'.
        spread = np.sqrt(np.convolve(np.pad(own**2, 1, "edge"), [1, 2, 1], "valid") / 4)
        least = tuning.LEAST_MARGIN * errors.max(axis=1)
        bound: Floats = np.fmax(mean * (1 + deviations * spread), least)
    return bound


class _Exploration:
    """The tuner's first step. Each knob's logarithm is scaled so that it first spans -1 to 1."""

    def __init__(self, knobs: Mapping[str, Knob], judge: Judge, effort: tuning.Effort) -> None:
        self._knobs, self._judge = knobs, judge
        self._count = effort.candidates_a_knob * max(len(knobs), 3)
        self._effort = effort
        self._random = np.random.default_rng(0)
        self._starts = np.array([knob.start for knob in knobs.values()])
        self._units = np.log([knob.spread for knob in knobs.values()])
        self._centre: Floats = np.zeros(len(knobs))
        self.tried: dict[tuple[float, ...], Point] = {}
        #: What the judge's errors are multiplied by, once they are known to be too low.
        self.bias = 1.0

    def run(self) -> Point:
        """Return the model's best setting, with the scores that it predicts."""
        width, last = 1.0, None
        rows = self._scatter(width, self._count)
        rows[0] = self._values(self._centre[None])[0]
        for number in range(1, self._effort.most_rounds + 1):
            fresh = self._try(rows)
            rows, excess, cost = self._predict(self._scatter(1.3 * width, _MODEL_SAMPLES))
            top = np.lexsort((cost, excess.clip(min=0)))[0]
            found = Point(self._setting(rows[top]), math.exp(excess[top]), math.exp(cost[top]))
            centre = self._coordinates(rows[top])
            moving = np.abs(centre - self._centre).max() > width
            if not fresh or (number >= self._effort.rounds and not _gained(found, last)):
                break
            self._centre, last = centre, found
            width *= 1 if moving and number > 1 else tuning.NARROWING
            # Half of the next round is the model's best settings, and half is scattered round them.
            regret = (cost - cost[top]).clip(min=0) + 3 * (excess - max(excess[top], 0)).clip(min=0)
            favourites = rows[np.argsort(regret, kind="stable")[: _MODEL_SAMPLES // 20]]
            chosen = self._random.choice(favourites, self._count // 2 - 1)
            rows = np.vstack([rows[top], chosen, self._scatter(width, (self._count + 1) // 2)])
        return found

    def _try(self, rows: Floats) -> bool:
        keys = dict.fromkeys(map(tuple, rows.tolist()))
        if new := {key: self._setting(key) for key in keys if key not in self.tried}:
            for (key, setting), score in zip(
                new.items(), self._judge([*new.values()]), strict=True
            ):
                self.tried[key] = Point(setting, *score)
        return bool(new)

    def _predict(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        """Return these rows and the ones tried, with the logarithms of their excess and cost."""
        from scipy.interpolate import RBFInterpolator
        from scipy.spatial.distance import cdist

        known = np.array([*self.tried])
        scores = np.array([(self.bias * p.excess, p.cost) for p in self.tried.values()])
        scores = np.log(np.nan_to_num(scores, nan=np.inf).clip(1e-3 * np.array([1, 1e-200]), 1e200))
        bad = max(scores[:, 0].min(), 0) + math.log(_FAR)
        sound = (scores[:, 0] < bad) & (scores[:, 1] < math.log(1e200))
        scores[:, 0] = scores[:, 0].clip(max=bad)
        scores[:, 1] = scores[:, 1].clip(max=scores[sound, 1].max() if sound.any() else 0)
        at, rows = self._coordinates(known), np.vstack([known, rows])
        try:
            model = RBFInterpolator(at, scores, smoothing=tuning.SMOOTHING, kernel="cubic")
        except (ValueError, np.linalg.LinAlgError):  # Too few settings differ to fit a model to.
            return known, scores[:, 0], scores[:, 1]
        # A prediction is made worse the further it is from any setting that was tried.
        doubt = tuning.DOUBT * cdist(self._coordinates(rows), at).min(axis=1) ** 2
        excess, cost = model(self._coordinates(rows)).T + doubt
        return rows, excess, cost

    def _scatter(self, width: float, count: int) -> Floats:
        """A Latin hypercube round the centre. SciPy's would take longer to import than a round."""
        cells = self._random.permuted(np.tile(np.arange(count), (len(self._knobs), 1)), axis=1).T
        offsets = 2 * (cells + self._random.random(cells.shape)) / count - 1
        return self._values(self._centre + width * offsets)

    def _values(self, coordinates: Floats) -> Floats:
        return _snapped(self._knobs, self._starts * np.exp(coordinates * self._units))

    def _coordinates(self, values: Floats) -> Floats:
        coordinates: Floats = np.log(values / self._starts) / self._units
        return coordinates

    def _setting(self, row: Iterable[float]) -> Setting:
        return dict(zip(self._knobs, map(float, row), strict=True))


def _gained(found: Point, last: Point | None) -> bool:
    """Whether the last round was worth its time."""
    if last is None or (found.excess <= 1) != (last.excess <= 1):
        return True
    if found.excess > 1:  # At this pace, could a few more rounds meet the goal?
        return (
            abs(math.log(found.excess / last.excess))
            > math.log(found.excess * tuning.NOTICEABLE) / 4
        )
    return abs(math.log(found.cost / last.cost)) > math.log(tuning.WORTH_A_ROUND)


def _ladder(
    knobs: Mapping[str, Knob], middle: Setting, judge: Judge, to_beat: Point | None = None
) -> dict[float, Point]:
    """Judge a setting with its threshold raised and lowered, until the goal's edge is found.

    Returns the points by their height, in steps of the ladder above `middle`.
    """
    points: dict[float, Point] = {}
    scores: dict[tuple[float, ...], Score] = {}
    heights = np.array(tuning.LADDER, float)
    for _ in range(tuning.MOST_LADDERS):
        rungs = {h: loosened(knobs, middle, tuning.LADDER_STEP**h) for h in heights.tolist()}
        if new := {key: rung for rung in rungs.values() if (key := _key(rung)) not in scores}:
            scores.update(zip(new, judge([*new.values()]), strict=True))
        points |= {height: Point(rung, *scores[_key(rung)]) for height, rung in rungs.items()}
        heights = _next_heights(points)
        cheapest = min(point.cost for point in points.values())
        beaten = to_beat and to_beat.excess <= 1 and to_beat.cost < cheapest
        if not len(heights) or (beaten and heights[0] < max(points)):
            break
    return points


def _next_heights(points: Mapping[float, Point]) -> Floats:
    heights, found = sorted(points), best(points.values())
    lowest, highest = points[heights[0]], points[heights[-1]]
    count, span = len(tuning.LADDER), heights[-1] - heights[0]
    further = span * np.arange(1, count + 1) / 2
    if found.excess > 1:
        others = min(points[height].excess for height in heights[count // 2 :])
        near = len(heights) == count and found.excess < tuning.LADDER_STEP**count
        falls = near or tuning.NOTICEABLE * lowest.excess < others
        return heights[0] - further[::-1] if falls else np.zeros(0)
    at = max(k for k, height in enumerate(heights) if points[height] == found)
    if found == highest:
        pays = found == lowest or tuning.NOTICEABLE * found.cost < points[heights[-3]].cost
        return heights[-1] + further if pays else np.zeros(0)
    apart = heights[at + 1] - heights[at] > 0.6
    if apart and tuning.NOTICEABLE * points[heights[at + 1]].cost < found.cost:
        return np.linspace(heights[at], heights[at + 1], count + 1)[1:-1]
    return np.zeros(0)


def _key(setting: Setting) -> tuple[float, ...]:
    return tuple(setting.values())


def _snapped(knobs: Mapping[str, Knob], rows: Floats) -> Floats:
    return np.column_stack(
        [k.snap(column) for k, column in zip(knobs.values(), rows.T, strict=True)]
    )
