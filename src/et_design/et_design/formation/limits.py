"""Whether robots within their limits can hold their places behind the scenario's leader."""

from collections.abc import Iterator

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design.rounding import round_up
from et_scenario.formation import geometry, start_headings, usual_error
from et_scenario.model import Scenario, ShapeOrder

_LITTLE_TO_SPARE = 0.9


def check_limits(scenario: Scenario, times: Floats, places: Floats) -> Iterator[str]:
    """Refuse a place that even a robot with no delay would fall behind. Yield warnings."""
    max_speed, max_turn_rate = scenario.controller.max_speed, scenario.controller.max_turn_rate
    if not (max_speed or max_turn_rate):
        return
    step = float(times[1] - times[0])
    speeds = np.linalg.norm(np.diff(places, axis=0), axis=2) / step
    lever, limit = geometry(scenario).lever, max_speed or np.inf
    lags = {"max_speed": _lags(places, step * limit)}
    if max_turn_rate and lever:
        facing = np.exp(1j * start_headings(scenario)[1:])
        lags["max_turn_rate"] = _lags(places, step * limit, facing, lever, step * max_turn_rate)
    for key, lag in lags.items():
        if lag.max() > usual_error(scenario):
            at, follower = np.argwhere(lag > usual_error(scenario))[0]
            need = f"moves at up to {round_up(speeds[:, follower].max(), 2):g}"
            cure = "raise the limit, draw the formation in, or have the leader go more gently"
            if any(isinstance(e, ShapeOrder) and e.at < times[at] for e in scenario.world.events):
                cure += ". If it is the change of shape, lengthen controller.shape_time"
            raise InputError(
                f"controller.{key}: at {getattr(scenario.controller, key):g}, "
                f"{scenario.graph.followers[follower]} cannot hold its place, which "
                f"{need if key == 'max_speed' else 'turns more sharply'}. It would fall "
                f"{lag[:, follower].max():.2g} behind, from about {times[at]:.3g} s on: {cure}"
            )
    if np.quantile(speeds.max(axis=1), 0.75) > _LITTLE_TO_SPARE * limit:
        yield (
            f"controller.max_speed is {limit:g}, and places move at up to {speeds.max():.3g}, so "
            "a follower that falls behind will hardly catch up: have the leader go more slowly"
        )


def _lags(
    places: Floats, reach: float, facing: Floats | None = None, lever: float = 0, turn: float = 0
) -> Floats:
    """Chase the places (steps, N, k), by at most `reach` and `turn` a step. Return the lags."""
    at, lags = places[0].copy(), np.zeros(places.shape[:2])
    for place, lag in zip(places, lags, strict=True):
        move = place - at
        excess = np.maximum(np.linalg.norm(move, axis=1) / reach, 1)
        if facing is not None:
            own = (move[:, 0] + 1j * move[:, 1]) * facing.conj()
            turned = own.imag / np.maximum(lever, abs(own)) * np.where(own.real < 0, -1, 1)
            excess = np.maximum(excess, abs(turned) / turn)
            facing = facing * np.exp(1j * turned / excess)
        at += move / excess[:, None]
        lag[:] = np.linalg.norm(place - at, axis=1)
    return lags
