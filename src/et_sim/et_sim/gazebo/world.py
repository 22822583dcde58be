"""The SDF world of a scenario, for both modern Gazebo and Gazebo Classic."""

import colorsys
import math
from importlib import resources

import jinja2

from et_scenario.model import Scenario
from et_sim.gazebo.pendulum import Pendulum, match_pendulum
from et_sim.gazebo.wiring import JOINT, WORLD

_LONGEST_STEP = 0.001
_RADIANS_A_STEP = 0.01
_ROW = 25
# In pendulum lengths: between neighbours on a beam, and between beams.
_PITCH, _AISLE = 0.3, 2.6
_GOLD = (1.0, 0.72, 0.1)


def steps_per_period(pendulum: Pendulum, period: float) -> int:
    """Return how many physics steps make a period: each is 1 ms or less, and short for a swing."""
    longest = min(_LONGEST_STEP, _RADIANS_A_STEP / pendulum.natural_rate)
    return max(1, math.ceil(period / longest - 1e-9))


def world_sdf(scenario: Scenario, period: float, real_time_factor: float = 1.0) -> str:
    """Return a world with a model for each robot, named after it, at rest at its initial angle."""
    pendulum = match_pendulum(scenario)
    step = period / steps_per_period(pendulum, period)
    count = len(scenario.names)
    rows = math.ceil(count / _ROW)
    columns = math.ceil(count / rows)
    pitch, aisle = _PITCH * pendulum.length, _AISLE * pendulum.length
    robots = [
        {
            "name": name,
            "x": (index % columns - (columns - 1) / 2) * pitch,
            "y": index // columns * aisle,
            "tilt": float(scenario.simulation.initial_states[index, 0]),
            "colour": _colour(index, count),
        }
        for index, name in enumerate(scenario.names)
    ]
    return _template().render(
        world=WORLD,
        joint=JOINT,
        pendulum=pendulum,
        robots=robots,
        beams=[row * aisle for row in range(rows)],
        width=(columns + 1) * pitch,
        step=step,
        real_time_factor=real_time_factor,
        # Half a step early, so that rounding never puts a sample off by a whole step.
        sample_rate=1 / (period - step / 2),
    )


def _colour(index: int, count: int) -> tuple[float, float, float]:
    """Gold for the leader; the followers run from teal to violet."""
    return colorsys.hsv_to_rgb(0.47 + 0.3 * index / count, 0.75, 0.9) if index else _GOLD


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["rough"] = lambda values: " ".join(f"{value:.5g}" for value in values)
    source = resources.files("et_sim.gazebo").joinpath("world.sdf.jinja")
    return environment.from_string(source.read_text(encoding="utf-8"))
