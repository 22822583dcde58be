"""The built-in plants, by the name that `simulation.dynamics` gives them."""

from collections.abc import Callable

from et_sim.batch import Batch
from et_sim.plants.base import Plant
from et_sim.plants.mismatched import MismatchedPlant
from et_sim.plants.mobile import MobilePlant
from et_sim.plants.model import ModelPlant

PLANTS: dict[str, Callable[[Batch], Plant]] = {
    "mobile": MobilePlant,
}


def make_plant(batch: Batch) -> Plant:
    """Return the batch's plant. Dynamics that are not in `PLANTS` are simulated by a predictor."""
    exact = not any(design.scenario.world.model_error for design in batch.designs)
    return PLANTS.get(batch.simulation.dynamics, ModelPlant if exact else MismatchedPlant)(batch)
