"""`examples/demo.yaml` runs over ROS in each Gazebo that is installed. Its error, summed over time,
is compared with that of `et-fleet simulate`. Then the 21 pendulums swing freely for 12 s, and each
period is compared with the exact one.
"""

from contextlib import closing

import numpy as np
from scipy.special import ellipk

from benchmarks.usage import et_fleet
from docs.generate.blocks import table
from et_core.arrays import Floats
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_scenario.model import Scenario
from et_sim.gazebo.classic.plant import check_available
from et_sim.gazebo.modern.installation import Installation, installations
from et_sim.gazebo.modern.pendulums import PendulumPlant
from support.scenarios import example

_PERIOD = 0.005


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


def _simulators() -> list[str]:
    try:
        check_available()
    except InputError:
        return ["gazebo"]
    return ["gazebo", "gazebo-classic"]


def measure() -> str:
    gazebo = next(installations(), None)
    if gazebo is None:
        raise InputError("modern Gazebo is missing: run `make gazebo`")
    demo = example("demo")
    scenario = parse_scenario(demo)
    worst = np.abs(free_period(gazebo, scenario) / true_period(scenario) - 1).max()
    alone = et_fleet("simulate", demo).figures["integral_error"]
    rows = [
        [
            run["simulator"],
            f"{run['messages']:,}",
            f"{run['final_error']:.1e}",
            f"{run['integral_error'] / alone - 1:+.2%}",
        ]
        for run in (et_fleet("run", demo, "--simulator", each).figures for each in _simulators())
    ]
    head = ["Simulator", "Messages", "Final error", "Summed error, against `simulate`"]
    return f"{table(head, rows)}\n\nFree swings have the exact period to within {worst:.5%}."
