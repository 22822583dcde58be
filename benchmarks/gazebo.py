"""`examples/demo.yaml` is run four ways, one after the other: by `et-fleet simulate`, and over ROS
by `et-fleet run` with the built-in plant, modern Gazebo and Gazebo Classic. Wall time is that of
the whole command. Then the same 21 pendulums swing freely in modern Gazebo for 12 s, and each one's
period, from its zero crossings, is compared with the exact period for its energy.
"""

from contextlib import closing

import numpy as np
from scipy.special import ellipk
from tabulate import tabulate

from benchmarks.usage import Usage, et_fleet
from et_core.arrays import Floats
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_scenario.model import Scenario
from et_sim.gazebo.classic.plant import check_available
from et_sim.gazebo.modern.installation import Installation, installations
from et_sim.gazebo.modern.pendulums import PendulumPlant
from support.scenarios import example

_PERIOD = 0.005
_WAYS = (
    ["simulate"],
    ["run"],
    ["run", "--simulator", "gazebo"],
    ["run", "--simulator", "gazebo-classic"],
)


def true_period(scenario: Scenario) -> Floats:
    """Return each undamped hanging pendulum's period: 4·K(sin²(amplitude / 2)) / √(g/l)."""
    angle, speed = scenario.simulation.initial_states.T
    stiffness = -scenario.plant.A[1, 0]
    return 4 * ellipk(np.sin(angle / 2) ** 2 + speed**2 / (4 * stiffness)) / np.sqrt(stiffness)


def free_period(gazebo: Installation, scenario: Scenario, seconds: float = 12) -> Floats:
    """Return each pendulum's period in Gazebo with no torque."""
    no_torque = np.zeros((len(scenario.names), 1))
    angles = []
    with closing(PendulumPlant(gazebo, scenario, _PERIOD)) as plant:
        for _ in range(round(seconds / _PERIOD)):
            plant.step(no_torque)
            angles.append(plant.state[:, 0])
    return np.array([_mean_period(swing) for swing in np.transpose(angles)])


def _mean_period(swing: Floats) -> float:
    before = np.flatnonzero((swing[:-1] < 0) & (swing[1:] >= 0))
    crossings = before + swing[before] / (swing[before] - swing[before + 1])
    return float(np.diff(crossings).mean() * _PERIOD)


def _row(way: list[str], used: Usage) -> list[str]:
    figures = used.figures
    return [
        f"`{' '.join(way)}`",
        figures.get("simulator", ""),
        f"{figures['messages']:,}",
        f"{figures['final_error']:.1e}",
        f"{figures['integral_error']:.4f}",
        f"{used.wall:.0f}",
    ]


def measure() -> str:
    check_available()
    gazebo = next(installations(), None)
    if gazebo is None:
        raise InputError("modern Gazebo is missing: run `make gazebo`")
    scenario = parse_scenario(example("demo"))
    worst = np.abs(free_period(gazebo, scenario) / true_period(scenario) - 1).max()
    runs = [et_fleet(way[0], example("demo"), *way[1:]) for way in _WAYS]
    headers = ["Command", "Simulator", "Messages", "Final error", "Integral error", "Wall time (s)"]
    table = tabulate(list(map(_row, _WAYS, runs)), headers, "github", disable_numparse=True)
    return (
        f"{table}\n\nModern Gazebo takes {runs[2].wall / runs[3].wall:.2f} times as long as "
        f"Classic. Its free periods differ from theory by at most {worst:.5%}."
    )
