"""The SDF world of a scenario, for both modern Gazebo and Gazebo Classic, and a window on it."""

import colorsys
import math
from functools import partial

from et_scenario.model import Scenario
from et_sim.gazebo.models import Colour, model_sdf, sample_rate
from et_sim.gazebo.pendulum import steps_per_period as steps_per_period  # Kept for older programs.
from et_sim.gazebo.rendering import render
from et_sim.gazebo.rigs import rig_for
from et_sim.gazebo.rigs.base import WORLD, Rig

_GOLD = (1.0, 0.72, 0.1)
# The camera's direction in radians, and its distance in radii of what it shows.
_CAMERA_PITCH, _CAMERA_YAW, _CAMERA_DISTANCE = 0.35, 1.25, 1.5


def world_sdf(
    scenario: Scenario, period: float, real_time_factor: float = 1.0, longest_step: float = 0.001
) -> str:
    """Return a world with a model for each robot, named after it, at rest where it starts."""
    rig, count = rig_for(scenario), len(scenario.names)
    step = period / rig.steps(period, longest_step)
    return render(
        "world.sdf.jinja",
        world=WORLD,
        template=rig.template,
        gravity=rig.gravity,
        colours=[_colour(index, count) for index in range(count)],
        step=step,
        real_time_factor=real_time_factor,
        sample_rate=sample_rate(period, step),
        model_sdf=partial(model_sdf, period=period, step=step),
        **rig.layout(),
    )


def window_config(rig: Rig) -> str:
    """Return the settings of a window that shows the whole fleet."""
    (x, y, z), radius = rig.view()
    distance = _CAMERA_DISTANCE * radius
    level = distance * math.cos(_CAMERA_PITCH)
    position = (
        x - level * math.cos(_CAMERA_YAW),
        y - level * math.sin(_CAMERA_YAW),
        z + distance * math.sin(_CAMERA_PITCH),
    )
    return render("window.config.jinja", camera=(*position, 0, _CAMERA_PITCH, _CAMERA_YAW))


def _colour(index: int, count: int) -> Colour:
    """Gold for the leader; the followers run from teal to violet."""
    return colorsys.hsv_to_rgb(0.47 + 0.3 * index / count, 0.75, 0.9) if index else _GOLD
