"""Followers whose dynamics differ from their model, by `world.model_error`."""

import math

import numpy as np

from et_core.arrays import Floats
from et_core.prediction import Predictor
from et_core.prediction.nonlinear import Nonlinear
from et_sim.batch import Batch
from et_sim.plants.model import ModelPlant
from et_sim.seeded_noise import model_errors

_TERMS = 14  # With a norm of at most 1/2, the next Taylor term is under 1e-16.


class MismatchedPlant(ModelPlant):
    """Each robot has its own A and B. For a nonlinear model, their errors are added to dx/dt."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        model = np.hstack([batch.shared.A, batch.shared.B])
        errors = model * batch.gather(lambda design: model_errors(design, model.shape))
        if isinstance(self._model, Nonlinear):
            self._model = _with_errors(self._model, batch.shared.A, errors)
        else:
            self._model = _OwnLinear(model + errors)


def _with_errors(model: Nonlinear, A: Floats, errors: Floats) -> Nonlinear:
    def field(x: Floats, u: Floats) -> Floats:
        added: Floats = np.einsum("rij,jr->ir", errors, np.vstack([model.bent(x), u]))
        return model.field(x, u) + added

    return Nonlinear(field, A)


class _OwnLinear(Predictor):
    """Row r moves exactly by `models[r]`, which is [A, B]."""

    horizon = math.inf

    def __init__(self, models: Floats) -> None:
        _, self._n, size = models.shape
        self._generators = np.pad(models, ((0, 0), (0, size - self._n), (0, 0)))
        self._steps: dict[float, Floats] = {}

    def flow(self, rows: Floats, seconds: float) -> Floats:
        if seconds not in self._steps:
            self._steps[seconds] = _exponentials(self._generators * seconds)[:, : self._n].copy()
        moved = rows.copy()
        moved[:, : self._n] = np.einsum("rij,rj->ri", self._steps[seconds], rows)
        return moved


def _exponentials(matrices: Floats) -> Floats:
    """Return each matrix's exponential. SciPy's `expm` takes a stack only from version 1.9 on."""
    squarings = max(0, math.frexp(np.abs(matrices).sum(axis=1).max())[1] + 1)
    identity, scaled = np.eye(matrices.shape[1]), matrices / 2**squarings
    result: Floats = identity
    for order in range(_TERMS, 0, -1):
        result = identity + scaled @ result / order
    return np.linalg.matrix_power(result, 2**squarings)
