"""A user's own model, named as `module:function`."""

import pkgutil
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.prediction.nonlinear import Nonlinear


def imported(name: str, A: Floats, B: Floats) -> Nonlinear:
    """Wrap `function(x, u) -> dx/dt`, written for one robot.

    A function that also works on columns, as most NumPy code does, is called once for all
    robots. Any other is called once a robot.
    """
    n, p = B.shape
    try:
        function: Callable[[Floats, Floats], Any] = pkgutil.resolve_name(name)
    except Exception as error:  # Importing runs the user's code, which may raise anything.
        raise InputError(f"cannot import {name!r} ({error}); is it on PYTHONPATH?") from error

    def one_by_one(x: Floats, u: Floats) -> Floats:
        return np.array([function(*robot) for robot in zip(x.T, u.T, strict=True)], float).T

    def all_at_once(x: Floats, u: Floats) -> Floats:
        return np.asarray(function(x, u), float)

    probe = np.random.default_rng(0).uniform(-0.1, 0.1, (n + p, n + p + 1))
    x, u = probe[:n], probe[n:]
    try:
        rate = one_by_one(x, u)
    except Exception as error:
        raise InputError(f"{name}(x, u) failed on {n} states and {p} inputs: {error}") from error
    if rate.shape != x.shape or not np.isfinite(rate).all():
        raise InputError(f"{name}(x, u) must return dx/dt as {n} finite numbers")
    with suppress(Exception):
        together = all_at_once(x, u)
        if together.shape == rate.shape and np.allclose(together, rate, rtol=1e-12, atol=0):
            return Nonlinear(all_at_once, A)
    return Nonlinear(one_by_one, A)
