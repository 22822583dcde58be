"""Find a law's fewest messages at an error no worse than a target's.

Event times are chaotic, so the best of many settings is partly the luckiest. Settings are
therefore chosen on one set of starts, and the finalists are judged afresh on another.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_design.result import Design
from et_fleet.studies.families import Family, Setting
from et_fleet.studies.runs import DIVERGED, Figures, Starts

#: By this part each error may pass the target's and still count as equal.
TOLERANCE = 0.1
SEARCH_STARTS = 3
JUDGING_STARTS = 9

_SWEEP = 13
_REFINEMENTS = 12
_ELITE = 3
_WIDEST_GAP = 0.1  # In messages, from a lone knob's best to the next cheaper value judged.
_NEAR_MISSES = 4
# Among the finalists are the cheapest settings within these multiples of the allowed final error.
_SLACKS = (1.5, 1.0, 0.7, 0.5, 0.25)


@dataclass(frozen=True)
class Effort:
    """How many rounds of how many settings follow the first sweep of a law with several knobs."""

    rounds: int = 3
    settings: int = 16
    seed: int = 0


@dataclass(frozen=True)
class Point:
    setting: Setting
    figures: Figures


@dataclass(frozen=True)
class Finding:
    """A setting with its figures on the judging starts and on the search's.

    If it has not `reached` the target, no setting did, and this one came closest.
    """

    setting: Setting
    figures: Figures
    searched: Figures
    reached: bool = True


class Course:
    """The starts that all laws share, and the figures of the design as it is."""

    def __init__(self, design: Design, progress: Callable[[int], object] | None = None) -> None:
        self.judging = Starts(design, range(JUDGING_STARTS), progress)
        later = range(JUDGING_STARTS, JUDGING_STARTS + SEARCH_STARTS)
        self.searching = Starts(design, later, progress)
        (judged,), (searched,) = (s.run([design.fleet]) for s in (self.judging, self.searching))
        self.reference = Finding({}, judged, searched)


class Search:
    """Remembers what it has tried, so that a second target costs less than the first."""

    def __init__(self, family: Family, course: Course, effort: Effort | None = None) -> None:
        self._family, self._course, self._effort = family, course, effort or Effort()
        self._tried: dict[tuple[float, ...], Point] = {}
        self._judged: dict[tuple[float, ...], Point] = {}
        if given := family.given:
            self._tried[_key(given)] = Point(given, course.reference.searched)
            self._judged[_key(given)] = Point(given, course.reference.figures)

    @property
    def points(self) -> list[Point]:
        """Every setting tried, with its figures on the search's starts."""
        return list(self._tried.values())

    def fewest(self, target: Finding) -> Finding | None:
        """Return the best setting for that target's errors, or None if all diverge."""
        knobs = self._family.knobs.values()
        self._try(np.geomspace([k.low for k in knobs], [k.high for k in knobs], _SWEEP))
        if len(knobs) == 1:
            self._try(_past_best(self.points, target.searched, _REFINEMENTS))
        else:
            self._explore(target.searched)
        best = self._choose(target)
        if best is None:
            return None
        searched = self._tried.get(_key(best.setting), best).figures
        return Finding(best.setting, best.figures, searched, _reaches(best, target.figures))

    def _choose(self, target: Finding) -> Point | None:
        """Judge the finalists, and go on if the search misled, which would wrong a baseline."""
        best = self._judge([p.setting for p in _finalists(self.points, target.searched)], target)
        if best and not _reaches(best, target.figures):
            safest = min(self.points, key=lambda point: excess(point.figures, target.searched))
            best = self._judge([safest.setting], target)
        if best and len(self._family.knobs) == 1 and _reaches(best, target.figures):
            judged, sent = list(self._judged.values()), best.figures.messages
            cheaper = [p.figures.messages for p in judged if p.figures.messages < sent]
            if cheaper and max(cheaper) < (1 - _WIDEST_GAP) * sent:
                rows = _past_best(judged, target.figures, _REFINEMENTS // 2)
                best = self._judge(self._settings(rows), target)
        return best

    def _explore(self, target: Figures) -> None:
        """Scatter settings round the best few, more closely in each round."""
        knobs, effort = self._family.knobs, self._effort
        chance = np.random.default_rng(effort.seed)
        reach = np.log([knob.reach for knob in knobs.values()])
        for width in np.geomspace(1, 0.35, effort.rounds):
            elite = sorted(self.points, key=lambda point: _rank(point.figures, target))[:_ELITE]
            values = [[p.setting[name] or knobs[name].low for name in knobs] for p in elite]
            centres = np.resize(values, (effort.settings, len(knobs)))
            self._try(centres * np.exp(width * reach * chance.uniform(-1, 1, centres.shape)))

    def _try(self, rows: Floats) -> None:
        self._measure(self._settings(rows), self._course.searching, self._tried)

    def _judge(self, settings: Sequence[Setting], target: Finding) -> Point | None:
        self._measure(settings, self._course.judging, self._judged)
        return _best(self._judged.values(), target.figures)

    def _settings(self, rows: Floats) -> list[Setting]:
        knobs = self._family.knobs.items()
        return [
            {name: knob.snap(value) for (name, knob), value in zip(knobs, row, strict=True)}
            for row in rows
        ]

    def _measure(
        self, settings: Sequence[Setting], starts: Starts, known: dict[tuple[float, ...], Point]
    ) -> None:
        new = {_key(setting): setting for setting in settings if _key(setting) not in known}
        fleets = [self._family.fleet(setting) for setting in new.values()]
        for (key, setting), figures in zip(new.items(), starts.measure(fleets), strict=True):
            known[key] = Point(setting, figures)


def excess(figures: Figures, target: Figures, slack: float = 1.0) -> float:
    """Return the worse of the two errors, as a multiple of what the target allows."""
    least = max(target.resolution, 1e-150)
    final = figures.final_error / (slack * max(target.final_error, least))
    return max(final, figures.integral_error / max(target.integral_error, least)) / (1 + TOLERANCE)


def _key(setting: Setting) -> tuple[float, ...]:
    return tuple(setting.values())


def _reaches(point: Point, target: Figures) -> bool:
    return excess(point.figures, target) <= 1


def _rank(figures: Figures, target: Figures) -> tuple[float, float]:
    return max(excess(figures, target), 1), figures.messages


def _best(points: Iterable[Point], target: Figures, slack: float = 1.0) -> Point | None:
    """The cheapest point that is good enough, or else the cheapest of those that come closest."""
    scored = [(excess(p.figures, target, slack), p) for p in points if p.figures != DIVERGED]
    least = min((over for over, _ in scored), default=math.inf)
    allowed = 1 if least <= 1 else least * (1 + TOLERANCE)
    good = (point for over, point in scored if over <= allowed)
    return min(good, key=lambda p: (p.figures.messages, p.figures.final_error), default=None)


def _past_best(points: Sequence[Point], target: Figures, count: int) -> Floats:
    """Values of a lone knob from the best to the next but one: error need not rise with it."""
    best = _best(points, target)
    value = _key(best.setting)[0] if best else 0
    larger = sorted(other for point in points for other in _key(point.setting) if other > value)
    if not (value and larger):
        return np.empty((0, 1))
    between: Floats = np.geomspace([value], [larger[:2][-1]], count + 2)[1:-1]
    return between


def _finalists(points: Sequence[Point], target: Figures) -> list[Point]:
    """Some bold and some safe, so that neither good nor bad luck in the search decides."""
    ranked = sorted(points, key=lambda point: _rank(point.figures, target))
    misses = [ranked[0]]  # And then each that errs more than the last, but is cheaper.
    for point in ranked:
        if point.figures.messages < misses[-1].figures.messages:
            misses.append(point)
    cheapest = (_best(points, target, slack) for slack in _SLACKS)
    finalists = [*ranked[:_ELITE], *misses[1 : 1 + _NEAR_MISSES], *cheapest]
    return [point for point in finalists if point and point.figures != DIVERGED]
