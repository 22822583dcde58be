"""The kinds of robot that a Gazebo world can hold."""

from et_scenario.model import Scenario
from et_sim.gazebo.rigs.base import Rig
from et_sim.gazebo.rigs.mobile import MobileRobots
from et_sim.gazebo.rigs.pendulums import Pendulums


def rig_for(scenario: Scenario) -> Rig:
    """Return the scenario's robots as Gazebo has them, or say why no world matches them."""
    mobile = scenario.simulation.dynamics == "mobile"
    return MobileRobots(scenario) if mobile else Pendulums(scenario)
