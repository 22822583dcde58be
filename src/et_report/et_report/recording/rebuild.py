"""Makes the trace of a run from its recorded messages."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.errors import InputError
from et_report.markers.scene import is_mobile, tracking_errors
from et_report.recording.clocks import (
    NO_SKEW,
    SKEW,
    Clock,
    Skew,
    goes_back,
    is_stamped,
    longest_stretch,
)
from et_report.recording.formation import RecordedFormation, closest
from et_report.recording.series import (
    BOOT,
    INPUT,
    REASON,
    SEQUENCE,
    SIZE,
    Recorded,
    Series,
    some_of,
)
from et_report.recording.tracks import Timed, in_order, interpolated
from et_scenario.model import Scenario
from et_sim.recorder import SAMPLES
from et_sim.separation import Approach
from et_sim.trace import Trace
from et_sim.traffic import Sent, count_traffic

#: Sensor samples are interpolated across this many seconds, or ten periods if that is more.
_GAP = 0.5


class Motion(NamedTuple):
    """What the states show at each of `times`. `states` and `offsets` are thinned."""

    times: Floats
    #: Σ‖εᵢ‖².
    errors: Floats
    distances: Floats
    states: Floats
    offsets: Floats
    closest: Approach | None


def rebuild(recorded: Recorded, scenario: Scenario, period: float, warnings: list[str]) -> Trace:
    """Use the true states if a simulator left them, and otherwise the robots' sensors."""
    recorded = _between_resets(recorded, scenario, warnings)
    doubt = scenario.clock_doubt + scenario.world.delay if scenario.clock_doubt else SKEW
    clock = Clock(_reference(recorded, scenario), period, doubt, simulated=bool(recorded.truth))
    gap = max(_GAP, 10 * period)
    skews = dict.fromkeys(range(len(scenario.names)), NO_SKEW)
    if not recorded.truth:
        skews |= _skews(recorded, clock, scenario, warnings)
    formation = RecordedFormation(recorded, clock, skews, scenario)
    if recorded.truth:
        motion = _from_truth(recorded.truth[0], clock, scenario, formation)
        if (end := motion.times[-1]) < (planned := scenario.simulation.duration) - 1.5 * period:
            warnings.append(f"the recording covers {end:g} s of the run's {planned:g} s")
    else:
        tracks = {
            robot: in_order(clock.times(series, skews[robot]), series.rows, distinct=True)
            for robot, series in recorded.sensors.items()
        }
        motion = _from_sensors(tracks, gap, scenario, formation, warnings)
    times, errors, distances, states, offsets, nearest = motion
    duration = float(times[-1] - times[0])
    spoken = {
        robot: in_order(clock.times(series, skews[robot]), series.rows)
        for robot, series in _without_repeats(recorded.broadcasts, scenario, warnings).items()
    }
    commands = {
        robot: in_order(clock.times(series, skews[robot]), series.rows)
        for robot, series in recorded.commands.items()
    }
    samples = times[_thinned(len(times))]
    sent, why = _broadcasts(spoken, times[0], duration, gap, warnings)
    packets, size = count_traffic(scenario, sent, duration)
    return Trace(
        duration=duration,
        error_times=times - times[0],
        errors=errors,
        times=samples - times[0],
        states=states,
        broadcast_times=sent.times,
        broadcast_robots=sent.robots,
        inputs=_inputs(commands, spoken, samples, scenario),
        broadcast_reasons=why,
        packets=packets,
        bytes=size,
        leader_inputs=_leader_inputs(recorded, spoken, clock, samples, scenario),
        distances=np.fmax.reduceat(distances, _thinned(len(times))),
        worst_error_by_robot=_worst(times - times[0], distances, scenario),
        closest=nearest,
        places=(states[:, :1] + offsets)[:, 1:]
        if scenario.formation_keys or scenario.lags
        else None,
        headings=formation.headings(samples),
    )


def _distances(errors: Floats, scenario: Scenario) -> Floats:
    found: Floats = np.linalg.norm(errors[..., scenario.plant.position_states], axis=-1)
    return found


def _worst(times: Floats, distances: Floats, scenario: Scenario) -> dict[str, float]:
    """Return each recorded follower's largest distance from its place after the settling time."""
    settled = min((scenario.goal and scenario.goal.settling_time) or 0.0, times[-1])
    worst = np.fmax.reduce(distances[times >= settled - 1e-9])
    named = zip(scenario.graph.followers, worst.tolist(), strict=True)
    return {name: distance for name, distance in named if np.isfinite(distance)}


def _reference(recorded: Recorded, scenario: Scenario) -> Series:
    if recorded.truth:
        return recorded.truth[0]
    for needed, missing in ((0, 0 not in recorded.sensors), (1, len(recorded.sensors) < 2)):
        if missing:
            name = scenario.names[needed]
            raise InputError(
                f"no sensor message of {'any follower' if needed else 'the leader'} can be read, "
                "so the tracking error is not known; record each robot's sensor topic, such as "
                f"{scenario.interfaces[name].sensor_topic(name)}, and check `robot` in the scenario"
            )
    return recorded.sensors[0]


def _between_resets(recorded: Recorded, scenario: Scenario, warnings: list[str]) -> Recorded:
    stretch = longest_stretch(_reference(recorded, scenario))
    # A reset takes every robot's time back. One robot's clock that is set back is only shifted.
    stamped = filter(is_stamped, recorded.sensors.values())
    if stretch is None or not (recorded.truth or all(map(goes_back, stamped))):
        return recorded
    warnings.append("time jumps back in the recording; only the longest part between jumps is used")
    first, last = stretch

    def cut(group: dict[int, Series]) -> dict[int, Series]:
        inside = {
            key: one.take((one.logged >= first) & (one.logged <= last))
            for key, one in group.items()
        }
        return {robot: series for robot, series in inside.items() if len(series.rows)}

    return replace(recorded, **{kind: cut(group) for kind, group in vars(recorded).items()})


def _from_truth(
    truth: Series, clock: Clock, scenario: Scenario, formation: RecordedFormation
) -> Motion:
    times, rows = in_order(clock.times(truth), truth.rows, distinct=True)
    states, kept = rows.reshape(len(times), len(scenario.names), -1), _thinned(len(times))
    offsets = formation.offsets(times, states[:, 0])
    errors = tracking_errors(states, offsets, scenario.plant.angles)
    total, distances = np.einsum("tri,tri->t", errors, errors), _distances(errors[:, 1:], scenario)
    nearest = closest(scenario, times, states.__getitem__)
    return Motion(times, total, distances, states[kept], offsets[kept], nearest)


def _skews(
    recorded: Recorded, clock: Clock, scenario: Scenario, warnings: list[str]
) -> dict[int, Skew]:
    """Judge each robot's clock by its sensor, which says far more than its rare broadcasts."""
    stamped = {robot: series for robot, series in recorded.sensors.items() if is_stamped(series)}
    skews = {robot: clock.skew(one) for robot, one in (recorded.broadcasts | stamped).items()}
    if off := [
        f"{scenario.names[robot]} ({_span(*skew.extremes)} s)"
        for robot, skew in sorted(skews.items())
        if skew.seconds.any()
    ]:
        warnings.append(f"clocks differ from the leader's, and were corrected: {some_of(off)}")
    return skews


def _span(least: float, most: float) -> str:
    return f"{most:+.3g}" if most - least < SKEW else f"{least:+.3g} to {most:+.3g}"


def _from_sensors(
    tracks: dict[int, Timed],
    gap: float,
    scenario: Scenario,
    formation: RecordedFormation,
    warnings: list[str],
) -> Motion:
    """Compare the robots at the times of the leader's samples, while a follower was heard too."""
    (times, leader), offsets = tracks[0], formation.offsets(*tracks[0])

    def error(robot: int, at: Ints) -> Floats:
        pair = np.stack([leader[at], interpolated(tracks[robot], times[at], gap)], axis=1)
        return tracking_errors(pair, offsets[at[:, None], [0, robot]], scenario.plant.angles)[:, 1]

    def states(at: Ints) -> Floats:
        """Return the fleet's states, with each angle unwrapped to be nearest to its place."""
        found = np.full((len(at), *offsets.shape[1:]), np.nan)
        for robot in tracks:
            found[:, robot] = leader[at] + offsets[at, robot] - error(robot, at)
        return found

    total, heard = np.zeros(len(times)), np.zeros(len(times), int)
    distances = np.full((len(times), len(scenario.names) - 1), np.nan)
    for robot in tracks.keys() - {0}:
        errors = error(robot, np.arange(len(times)))
        distances[:, robot - 1] = _distances(errors, scenario)
        squares = (errors**2).sum(axis=1)
        total += np.nan_to_num(squares)
        heard += ~np.isnan(squares)
    if len(used := np.flatnonzero(heard)) < 2:
        raise InputError(
            "the sensor messages of the leader and the followers do not overlap in time"
        )
    _warn_of_gaps(tracks, times[used], gap, scenario, warnings)
    kept = used[_thinned(len(used))]
    nearest = closest(scenario, times[used], lambda part: states(used[part]))
    return Motion(times[used], total[used], distances[used], states(kept), offsets[kept], nearest)


def _warn_of_gaps(
    tracks: dict[int, Timed], times: Floats, gap: float, scenario: Scenario, warnings: list[str]
) -> None:
    names, ends = scenario.names, (times[0], times[-1])
    if absent := [name for robot, name in enumerate(names) if robot not in tracks]:
        warnings.append(f"the errors leave out robots with no sensor message: {some_of(absent)}")
    silences = {
        names[robot]: np.diff(known.clip(*ends), prepend=ends[0], append=ends[1]).max()
        for robot, (known, _) in sorted(tracks.items())
    }
    if silent := [f"{name} ({time:.3g} s)" for name, time in silences.items() if time > gap]:
        warnings.append(
            f"the errors leave out robots while their sensor is silent: {some_of(silent)}"
        )


def _without_repeats(
    broadcasts: dict[int, Series], scenario: Scenario, warnings: list[str]
) -> dict[int, Series]:
    """Keep one copy of each broadcast, and tell from the sequence numbers how many are missing."""
    distinct, missed = {}, 0
    for robot, series in broadcasts.items():
        keys, first = np.unique(series.rows[:, [BOOT, SEQUENCE]], axis=0, return_index=True)
        boot_steps, sequence_steps = np.diff(keys, axis=0).T
        missed += int((sequence_steps[boot_steps == 0] - 1).sum())
        distinct[robot] = series.take(np.sort(first))
    if missed:
        warnings.append(f"the counts leave out {missed:,} broadcasts that the recorder missed")
    if absent := [name for robot, name in enumerate(scenario.names) if robot not in broadcasts]:
        warnings.append(f"no broadcast was recorded from {some_of(absent)}")
    return distinct


def _broadcasts(
    spoken: dict[int, Timed], start: float, duration: float, gap: float, warnings: list[str]
) -> tuple[Sent, Ints]:
    table = np.concatenate(
        [np.empty((0, 4))]
        + [
            np.column_stack([times - start, np.full(len(times), robot), rows[:, [SIZE, REASON]]])
            for robot, (times, rows) in sorted(spoken.items())
        ]
    )
    inside = (table[:, 0] >= -gap) & (table[:, 0] <= duration + gap)
    if not inside.all():
        warnings.append(
            f"the counts leave out {(~inside).sum():,} broadcasts from before or after the time "
            "for which the robots' states are known"
        )
    when, rest = in_order(table[inside, 0].clip(0, duration), table[inside, 1:])
    robots, sizes, reasons = rest.astype(np.int64).T
    return Sent(when, robots, sizes), reasons


def _inputs(
    commands: dict[int, Timed], spoken: dict[int, Timed], samples: Floats, scenario: Scenario
) -> Floats:
    """Take the inputs from the commands, or else hold the u of each broadcast."""
    width = scenario.actuation_size
    held = {
        robot: (times, rows[:, INPUT:])
        for robot, (times, rows) in spoken.items()
        if robot and not is_mobile(scenario)
    }
    held |= commands
    inputs = np.full((len(samples), len(scenario.names) - 1, width), np.nan)
    for robot, (times, rows) in held.items():
        latest = np.searchsorted(times, samples + 1e-9) - 1
        inputs[latest >= 0, robot - 1] = rows[latest[latest >= 0]]
    return inputs


def _leader_inputs(
    recorded: Recorded, spoken: dict[int, Timed], clock: Clock, samples: Floats, scenario: Scenario
) -> Floats | None:
    """Return the leader's inputs: from the true states, or else as the leader broadcast them."""
    plant, simulation = scenario.plant, scenario.simulation
    steered = scenario.driven or simulation.leader_input is not None
    if steered and recorded.truth and simulation.dynamics == "linear" and len(samples) > 1:
        truth = recorded.truth[0]
        times, states = in_order(clock.times(truth), truth.rows[:, : len(plant.A)], distinct=True)
        pushes = np.gradient(states, times, axis=0) - states @ plant.A.T
        inputs: Floats = pushes[_thinned(len(times))] @ np.linalg.pinv(plant.B).T
        return inputs
    if not scenario.driven or 0 not in spoken:
        return None
    times, rows = spoken[0]
    latest = np.searchsorted(times, samples + 1e-9) - 1
    return np.where(latest[:, None] >= 0, rows[latest, INPUT:], np.nan)


def _thinned(count: int) -> Ints:
    return np.unique([*range(0, count, max((count - 1) // SAMPLES, 1)), count - 1])
