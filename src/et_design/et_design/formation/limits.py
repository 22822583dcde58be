"""Whether robots within their limits can hold their places behind the scenario's leader."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design.rounding import round_up
from et_scenario.formation import start_headings, usual_error
from et_scenario.model import Scenario, ShapeOrder

_LITTLE_TO_SPARE = 0.9


def check_limits(scenario: Scenario, times: Floats, places: Floats) -> Iterator[str]:
    """Refuse a place that even a robot with no delay would fall behind. Yield warnings."""
    names, step = scenario.graph.followers, float(times[1] - times[0])
    drives = [scenario.interfaces[name].drive for name in names]
    top, quickest = (
        np.array([scenario.limit(name, key) for name in names])
        for key in ("max_speed", "max_turn_rate")
    )
    lookaheads = np.array([drive.kind.steered_point(drive) for drive in drives])
    radii = np.array([drive.kind.turning_radius(drive) for drive in drives])
    speeds = np.linalg.norm(np.diff(places, axis=0), axis=2) / step
    lags = {}
    if np.isfinite(top).any():
        lags["max_speed"] = _lags(places, step * top)
    if places.shape[2] > 1 and lookaheads.any():
        turning = _Turning(start_headings(scenario)[1:], lookaheads, step * quickest, 0 * radii)
        if np.isfinite(quickest).any():
            lags["max_turn_rate"] = _lags(places, step * top, turning)
        if radii.any():
            lags["max_steering_angle"] = _lags(places, step * top, turning._replace(radii=radii))
    for key, lag in lags.items():
        if lag.max() > usual_error(scenario):
            at, follower = np.argwhere(lag > usual_error(scenario))[0]
            need = f"moves at a speed of up to {round_up(speeds[:, follower].max(), 2):g}"
            cure = "raise the limit, make the formation smaller, or drive the leader more gently"
            if any(isinstance(e, ShapeOrder) and e.at < times[at] for e in scenario.world.events):
                cure += ". If a change of shape is the cause, lengthen controller.shape_time"
            given, limit = _given(scenario, names[follower], key)
            raise InputError(
                f"{given}: at {limit:g}, {names[follower]} cannot hold its place, which "
                f"{need if key == 'max_speed' else 'turns too sharply'}. It would fall behind "
                f"by {lag[:, follower].max():.2g}, starting at about {times[at]:.3g} s: {cure}"
            )
    if np.quantile((speeds / top).max(axis=1), 0.75) > _LITTLE_TO_SPARE:
        given, limit = _given(scenario, names[(speeds / top).max(axis=0).argmax()], "max_speed")
        yield (
            f"{given} is {limit:g}, and the places move at a speed of up to {speeds.max():.3g}. "
            "A follower that falls behind will catch up very slowly: drive the leader more slowly"
        )


def _given(scenario: Scenario, robot: str, key: str) -> tuple[str, float]:
    """Return the key that sets this limit of a robot, and the limit."""
    limit = scenario.limit(robot, key)
    own = getattr(scenario.interfaces[robot].drive, key) == limit
    return f"{'robot.drive' if own else 'controller'}.{key}", limit


class _Turning(NamedTuple):
    """For each base: its first heading, lookahead, largest turn in a step, and least radius."""

    headings: Floats
    lookaheads: Floats
    turns: Floats
    radii: Floats


def _lags(places: Floats, reach: Floats, turning: _Turning | None = None) -> Floats:
    """Return how far ideal robots lag the places (steps, N, k), at up to `reach` in each step."""
    at, lags = places[0].copy(), np.zeros(places.shape[:2])
    facing = np.exp(1j * turning.headings) if turning else np.zeros(0)
    for place, lag in zip(places, lags, strict=True):
        move = place - at
        excess = np.maximum(np.linalg.norm(move, axis=1) / reach, 1)
        if turning:
            own = (move[:, 0] + 1j * move[:, 1]) * facing.conj()
            most = np.where(turning.radii > 0, abs(own.real), np.inf) / turning.radii.clip(1e-12)
            most *= turning.lookaheads.clip(1e-12)
            own.imag = own.imag.clip(-most, most)
            move[:, 0], move[:, 1] = (own * facing).real, (own * facing).imag
            turned = own.imag / np.maximum(turning.lookaheads.clip(1e-12), abs(own))
            turned *= np.where(own.real < 0, -1, 1) * (turning.lookaheads > 0)
            excess = np.maximum(excess, abs(turned) / turning.turns)
            facing = facing * np.exp(1j * turned / excess)
        at += move / excess[:, None]
        lag[:] = np.linalg.norm(place - at, axis=1)
    return lags
