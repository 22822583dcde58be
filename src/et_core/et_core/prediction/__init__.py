"""Predictors carry a state forward under a held input."""

from collections.abc import Callable

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.prediction.base import Predictor
from et_core.prediction.custom import imported
from et_core.prediction.linear import Linear
from et_core.prediction.pendulum import pendulum

PREDICTORS: dict[str, Callable[[Floats, Floats], Predictor]] = {
    "linear": Linear,
    "pendulum": pendulum,
}

__all__ = ["PREDICTORS", "Linear", "Predictor", "make_predictor"]


def make_predictor(name: str, A: Floats, B: Floats) -> Predictor:
    """Build a built-in predictor, or one from the user's `module:function`."""
    if name in PREDICTORS:
        return PREDICTORS[name](A, B)
    if ":" in name:
        return imported(name, A, B)
    raise InputError(f"unknown model {name!r}: use {', '.join(PREDICTORS)} or module:function")
