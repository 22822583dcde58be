"""The settings by which robots stop, reject a bad sample, and judge their own health."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError, expm, null_space, solve_discrete_are

from et_core.arrays import Floats
from et_core.config import LEADER, FleetConfig, Shared
from et_core.errors import InputError
from et_design.network import Network
from et_scenario.model import BRAKE, Plant, Push, Scenario

_BRAKING_RATE = 3.0  # 1/s. A quicker brake would only pass on more of the sensor's noise.
_LONGEST_COAST = 1.0  # Seconds that a follower waits for its first message before it brakes.
_CORRECTION = 0.5  # Metres. A localiser usually corrects a pose by less than this.
_SPEED_WEIGHT = 0.1  # Seconds. A jump in a speed counts as the distance covered in this time.
_BEYOND_SCRIPT = 2  # A real leader may get this many times the inputs that the scenario gives it.
_FALSE_ALARM = 1e-7  # The chance, at each heartbeat, of dropping a neighbour that is alive.
_FALSE_REPORT = 1e-5  # The chance, at each heartbeat, of reporting ordinary loss as a bad link.
_TRANSIENTS = (2.0, 30.0)  # The least and the most seconds that a follower is given to settle.


def with_safety(fleet: FleetConfig, scenario: Scenario) -> FleetConfig:
    """Add the safety settings to a finished fleet. Those that the scenario gives are kept."""
    shared, network = fleet.shared, Network.of(scenario.graph)
    settings = {
        **_braking(shared, scenario, network),
        **_jumps(shared, scenario),
        **_health(fleet, scenario, network),
        **_timeouts(fleet, scenario, network),
        **_radio(shared, scenario),
    }
    settings["starts_apart"] = scenario.world.starts_apart
    return replace(fleet, shared=replace(shared, **settings))


def _braking(shared: Shared, scenario: Scenario, network: Network) -> dict[str, Any]:
    given = scenario.controller.safe_command
    wanted = isinstance(given, str) or (
        given is None and (scenario.max_error or scenario.min_separation)
    )
    if not wanted or scenario.interfaces[LEADER].command.kind.steers:  # A zero twist stops a base.
        return {}
    damping, holding = _brake_gains(scenario.plant, shared.period, scenario.world.actuator_lag)
    # A fleet may start at speed, and must not brake while the first message is on its way.
    crossing = network.hops.max() * _hop(shared, scenario)
    coast = min(float(crossing) + 4 * scenario.repair_period, _LONGEST_COAST)
    if scenario.world.loss:  # That message may be lost. A time gap makes a longer wait harmless.
        coast = _LONGEST_COAST + float(scenario.graph.time_gaps.min())
    return {"brake_gain": damping, "hold_gain": holding, "brake_delay": coast}


@lru_cache(maxsize=4)  # Every candidate of a design asks for them.
def _brake_gains(plant: Plant, period: float, lag: float) -> tuple[Floats, Floats | None]:
    """Return K_b and K_h of `et_core.brake`.

    A robot can rest anywhere in the null space of A. K_b is an LQR gain for the other states: the
    gentlest that stops about as quickly as any, on an actuator with 1.5 times the stated lag.
    """
    A, B = plant.A, plant.B
    lag = 1.5 * lag + period / 2
    resting = null_space(A)
    moving = null_space(resting.T) if resting.size else np.eye(len(A))
    damping = np.zeros(B.T.shape)
    if moving.size:
        damping = _gentlest(moving.T @ A @ moving, moving.T @ B, period, lag) @ moving.T
    if not resting.size:
        return damping, None
    # The combinations of states that braking leaves unchanged tell where the robot will stop.
    kept = np.linalg.svd(A - B @ damping)[0][:, -resting.shape[1] :].T
    holding = np.linalg.pinv(kept @ B, 1e-9) @ kept
    for rate in min(1.0, 0.15 / lag) / 2.0 ** np.arange(8):
        if _decay(A, B, damping + rate * holding, period, lag) > -1e-9:
            return damping, rate * holding
    return damping, None


def _gentlest(A: Floats, B: Floats, period: float, lag: float) -> Floats:
    n, p = B.shape
    step = expm(np.block([[A, B], [np.zeros((p, n + p))]]) * period)
    F, G, gains = step[:n, :n], step[:n, n:], []
    for price in (np.linalg.norm(B, 2) ** 2 or 1.0) * np.geomspace(1e4, 1e-4, 33):
        try:
            P = solve_discrete_are(F, G, np.eye(n), price * np.eye(p))
        except (LinAlgError, ValueError):
            continue
        gains.append(np.linalg.solve(price * np.eye(p) + G.T @ P @ G, G.T @ P @ F))
    rates = np.array([_decay(A, B, gain, period, lag) for gain in gains])
    if not rates.max(initial=0) > 0:
        raise InputError(
            f"controller.safe_command: {BRAKE} cannot bring this plant to rest at this period and "
            "actuator lag. Shorten controller.period, or give safe_command as numbers"
        )
    gain: Floats = gains[int(np.argmax(rates >= min(0.9 * rates.max(), _BRAKING_RATE)))]
    return gain


def _decay(A: Floats, B: Floats, K: Floats, period: float, lag: float) -> float:
    """Return the slowest rate of decay under a sampled u = −Kx that acts through a lag."""
    n, p = B.shape
    flow = np.zeros((n + 2 * p, n + 2 * p))
    flow[:n, : n + p] = np.hstack([A, B])
    flow[n : n + p, n:] = np.hstack([-np.eye(p), np.eye(p)]) / lag
    step = expm(flow * period)[: n + p]
    loop = step[:, : n + p] - step[:, n + p :] @ np.pad(K, ((0, 0), (0, p)))
    return -math.log(abs(np.linalg.eigvals(loop)).max()) / period


def _jumps(shared: Shared, scenario: Scenario) -> dict[str, Any]:
    plant, world, sensor = scenario.plant, scenario.world, scenario.interfaces[LEADER].sensor
    size = scenario.controller.max_jump
    if size == 0 or (size is None and not scenario.travels):
        return {}
    C = np.eye(shared.states) if plant.C is None else plant.C
    places = ~np.delete(C, plant.position_states, axis=1).any(axis=1)
    if sensor.kind.locates:
        places = np.isin(sensor.fields, ("x", "y", "z", "yaw"))
    weights = np.where(places | ~places.any(), 1.0, _SPEED_WEIGHT)
    if size is None:
        changes = [event.change for event in world.events if isinstance(event, Push)]
        # A push on a speed that is not measured shows a period later.
        later = C @ expm(shared.A * shared.period)
        pushes = [seen @ change for change in changes for seen in (C, later)]
        usual = [3 * np.array(world.sensor_noise), *pushes]
        largest = max(float(np.linalg.norm(weights * change)) for change in usual)
        size = max(_CORRECTION, 2 * (scenario.max_error or 0), 2 * largest)
    bound = world.leader_max_input
    return {
        "max_jump": size,
        "jump_weights": None if (weights == 1).all() else weights,
        "leader_max_input": _scripted_inputs(shared, scenario)
        if bound is None
        else np.array(bound),
    }


def _scripted_inputs(shared: Shared, scenario: Scenario) -> Floats | None:
    """Return an input limit for a leader that has none, well above what its table or trace uses."""
    simulation, table = scenario.simulation, scenario.simulation.leader_input
    if trace := simulation.leader_trace:
        inputs = (trace.rates - trace.states @ shared.A.T) @ np.linalg.pinv(shared.B).T
    elif table is None:
        return None
    elif simulation.dynamics != "mobile":
        inputs = table[:, 1:]
    else:  # Its rows are a speed and a turn rate, from rest.
        twists = np.vstack([[0, 0, 0], table])
        sizes = abs(twists[:, 1:]).sum(axis=1)
        if shared.A.any():  # The inputs are accelerations.
            seconds = np.diff(twists[:, 0]).clip(min=shared.period)
            sizes = abs(np.diff(twists[:, 1:], axis=0)).sum(axis=1) / seconds + sizes.max() ** 2 / 4
        inputs = sizes[:, None]
    usual = np.ones(shared.inputs) if shared.max_input is None else shared.max_input
    limit: Floats = np.maximum(usual, _BEYOND_SCRIPT * abs(inputs).max(axis=0))
    return limit


def _health(fleet: FleetConfig, scenario: Scenario, network: Network) -> dict[str, Any]:
    shared, goal = fleet.shared, scenario.goal
    noise = float(np.linalg.norm(np.broadcast_to(scenario.world.sensor_noise, shared.outputs)))
    settings: dict[str, Any] = {"sensor_noise": noise}
    if goal is None:
        return settings
    # A follower knows its error only from noisy samples and from its neighbours' broadcasts.
    if goal.max_error is not None:
        settings["tolerance"] = goal.max_error + noise
    elif goal.tracking_error is not None:
        drift = max(robot.drift or 0 for robot in fleet.robots)
        settings["tolerance"] = math.sqrt(2 * goal.tracking_error) + 2 * noise + drift
    pulls = np.unique(network.steering(shared.law).eigenvalues.round(6))
    loops = shared.A + pulls[:, None, None] * (shared.B @ shared.K)
    slowest = max(-float(np.linalg.eigvals(loops).real.max()), 1e-9)
    # Along a coupled chain an error grows before it decays.
    time_constants = 4 if shared.relays else 4 + network.hops.max()
    settings["transient"] = float(np.clip(time_constants / slowest, *_TRANSIENTS))
    return settings


def _timeouts(fleet: FleetConfig, scenario: Scenario, network: Network) -> dict[str, Any]:
    """Under `max_error`, set the timeouts to the shortest silence that loss does not explain."""
    shared, controller, world = fleet.shared, scenario.controller, scenario.world
    if scenario.max_error is None or not (shared.neighbour_timeout and shared.leader_timeout):
        return {}
    beat, hop = max(shared.heartbeat, shared.period), _hop(shared, scenario)
    missed = next((k for k in (2, 3, 4) if _silence(scenario, beat, k) < _FALSE_ALARM), None)
    if missed is None:
        return {}
    silence = (missed + 0.25) * beat + hop
    # An untimed relay passes news on at once. Under other laws a hop may wait for a heartbeat.
    prompt = shared.relays and fleet.leader.interval is None
    wait = (
        2 * scenario.repair_period
        if prompt and (scenario.repair_period or not world.loss)
        else beat
    )
    hops = min(network.size, 2 * int(network.hops.max()))
    return {
        "neighbour_timeout": controller.neighbour_timeout or silence,
        "leader_timeout": controller.leader_timeout or silence + hops * (hop + wait),
    }


def _radio(shared: Shared, scenario: Scenario) -> dict[str, Any]:
    """Return what the nodes should expect of their links, so that they can report a worse link."""
    world, beat = scenario.world, max(shared.heartbeat, shared.period)
    settings = {"delay": world.delay, "loss": world.loss, "clock_doubt": scenario.clock_doubt}
    beats = next((k for k in range(1, 20) if _silence(scenario, beat, k) < _FALSE_REPORT), None)
    if shared.heartbeat and beats:
        late = _hop(shared, scenario) + (world.max_outage or 0)
        settings["longest_silence"] = (beats + 0.5) * beat + late
    return settings


def _silence(scenario: Scenario, beat: float, heartbeats: int) -> float:
    """Estimate the chance that so many heartbeats in a row are lost, and their repairs too."""
    loss, burst, repair = scenario.world.loss, scenario.world.loss_burst, scenario.repair_period
    span = (heartbeats - 0.75) * beat
    one_spell = loss * math.exp(-span / burst) if burst else 0.0
    repairs = span / max(repair, burst) if repair else 0.0
    return one_spell + float(loss**heartbeats * (1 - (1 - loss) ** 3) ** repairs)


def _hop(shared: Shared, scenario: Scenario) -> float:
    return scenario.world.delay + shared.period
