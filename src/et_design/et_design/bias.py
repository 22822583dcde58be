"""The settings by which followers cancel a constant push: see `et_core.bias`."""

from dataclasses import replace

import numpy as np

from et_core.arrays import Floats
from et_core.config import Shared
from et_design.sampling import discretise
from et_scenario.model import Scenario

_SPARE = 1.5  # The margin on the scenario's push, whose direction changes as a base turns.
_WIND = 0.3  # The wind allowed for, as a part of a flying robot's top speed (1 m/s if it has none).
# The push is learned this many times more slowly than the state, so that the two do not interact,
# and at no more than this rate, in 1/s, so that noise hardly moves it.
_SLOWER, _FASTEST = 4.0, 1.0


def with_bias(shared: Shared, scenario: Scenario) -> Shared:
    """Add the bias settings to `shared`, which must already have its observer."""
    limit = _max_bias(scenario)
    if not (shared.relays and limit.any()) or shared.observer_gain is None:
        return shared
    C = np.eye(shared.states) if shared.C is None else shared.C
    A_d, B_d = discretise(scenario.plant, shared.period)
    # `step` advances the estimate's error by a sample. `lasting` is what a steady push makes of it.
    step = A_d - A_d @ shared.observer_gain @ C
    lasting = C @ np.linalg.solve(np.eye(len(step)) - step, B_d)
    noise = np.broadcast_to(scenario.world.sensor_noise, len(C))
    weights = 1 / np.maximum(noise, 1e-3 * noise.max()) if noise.any() else np.ones(len(C))
    slowest = -np.log(max(abs(np.linalg.eigvals(step)).max(), 1e-9)) / shared.period
    return replace(
        shared,
        max_bias=limit,
        bias_gain=np.linalg.pinv(lasting * weights[:, None]) * weights,
        bias_rate=min(float(slowest) / _SLOWER, _FASTEST),
    )


def _max_bias(scenario: Scenario) -> Floats:
    """Return the largest push to cancel. Under a proof it defaults to 0: it cannot help there."""
    controller, world = scenario.controller, scenario.world
    if controller.max_bias is not None:
        return controller.max_bias
    inputs = len(scenario.plant.B.T)
    if scenario.proves_max_error:
        return np.zeros(inputs)
    push = _SPARE * world.disturbance
    for name in scenario.graph.followers:
        interface = scenario.interfaces[name]
        if interface.command.kind.steers and not scenario.plant.A.any():  # Its inputs are speeds.
            speed = interface.drive.max_speed or controller.max_speed or 1.0
            weakness = (
                _SPARE * abs(1 - world.actuator_strength) + _WIND * interface.drive.kind.flies
            )
            push = max(push, weakness * speed)
    return np.full(inputs, push)
