"""Whether clocks that the nodes measure are exact enough for the goal."""

from collections.abc import Iterator

import numpy as np

from et_design.network import Network
from et_scenario.model import Scenario
from et_sim.made_leaders import leader_trace


def clock_warning(scenario: Scenario, period: float) -> Iterator[str]:
    """Warn if the error of the measured clocks alone could exceed the goal.

    A clock that is wrong by δ puts a follower δ times the speed out of its place. Each hop adds
    its own δ, and a wrong `world.delay` gives them all the same sign.
    """
    goal, world = scenario.max_error, scenario.world
    if not (goal and scenario.driven) or world.synchronised_clocks:
        return
    if scenario.clock_doubt is None:
        yield (
            "world.max_outage: the nodes cannot tell a small clock offset from a broadcast that "
            "an outage delayed. Synchronise the clocks, for example with chrony, and set "
            "world.synchronised_clocks: true"
        )
        return
    hops = int(Network.of(scenario.graph).hops.max())
    doubt, speed = hops * (scenario.clock_doubt + world.delay), _top_speed(scenario, period)
    if doubt * speed > goal:
        yield (
            f"the nodes can measure each other's clocks only to within {doubt:.2g} s over "
            f"{hops} hop{'s' * (hops > 1)}. At the leader's top speed of {speed:.2g}, the position "
            f"error from that is {doubt * speed:.2g}, and goal.max_error is {goal:g}: synchronise "
            "the clocks, for example with chrony, and set world.synchronised_clocks: true"
        )


def _top_speed(scenario: Scenario, period: float) -> float:
    simulation = scenario.simulation
    if simulation.dynamics == "mobile" and simulation.leader_input is not None:
        return float(abs(simulation.leader_input[:, 1]).max())  # Its rows are twists.
    rates = leader_trace(scenario, period).rates[:, scenario.plant.position_states]
    return float(np.linalg.norm(rates, axis=1).max())
