"""Runs the leader alone, to find how the followers' places move."""

from typing import Any

import numpy as np

from et_core.config import LEADER, FleetConfig, Robot, Shared
from et_scenario.formation import geometry
from et_scenario.model import Scenario
from et_sim.batch import Batch
from et_sim.plants import make_plant
from et_sim.radio import Radio
from et_sim.trace import Trace
from et_sim.trials import Run
from et_sim.world import World

_STEP, _MOST_STEPS = 0.1, 20_000


def leader_run(scenario: Scenario) -> Trace:
    """Return a trace with every step of the leader and of the places. Faults are left out."""
    plant, graph = scenario.plant, scenario.graph
    period = max(_STEP, scenario.simulation.duration / _MOST_STEPS)
    unused: dict[str, Any] = dict.fromkeys("KYQ", np.zeros(0))
    shared = Shared(
        A=plant.A, B=plant.B, law="", period=period, formation=geometry(scenario), **unused
    )
    followers = tuple(Robot(name=k, neighbours=graph.neighbours[k]) for k in graph.followers)
    batch = Batch([Run(scenario.undisturbed(), FleetConfig(shared, Robot(name=LEADER), followers))])
    world = World(batch, make_plant(batch), Radio(batch), batch.ticks)
    while not world.finished:
        world.begin()
        world.step()
    return world.traces()[0]
