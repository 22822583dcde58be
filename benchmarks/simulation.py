"""The first table is the CPU time of a run of `examples/paper-1.yaml`, the best of three, without
its design. The baseline is the same closed loop in `scipy.integrate.solve_ivp`, restarted at each
event, with one event function for the whole fleet and tolerances of 1e-6 and 1e-9. The sweep is
one call of `simulate_many` with 100 draws of the initial states. The second table simulates 5 s of
the demo's controller on a path with every fifth follower pinned. Memory is the peak that
`tracemalloc` sees during a second run.
"""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.scale import long_path
from docs.generate.blocks import table
from et_core.arrays import Floats
from et_core.laws.theorem1 import Theorem1
from et_core.stamps import nanoseconds
from et_fleet import Design, simulate, simulate_many, vary
from support.scenarios import designed, example

T = TypeVar("T")
_SWEEP = 100


def events_by_solve_ivp(design: Design) -> int:
    """Integrate the errors ε, one a row, with z held between events. Returns the event count."""
    shared, scenario = design.fleet.shared, design.scenario
    M, states = scenario.graph.M @ np.eye(len(design.fleet.followers)), shared.states
    law = Theorem1(shared, design.fleet.followers)
    law.engaged(np.arange(len(M)), 0)
    starts = scenario.simulation.initial_states
    now, errors, events = 0.0, (starts[0] - starts[1:]).ravel(), 0
    held = M @ errors.reshape(-1, states)

    def excess(t: float, errors: Floats) -> Floats:
        z = M @ errors.reshape(-1, states)
        return ((held - z) ** 2).sum(axis=1) - law.threshold(nanoseconds(t), z)

    def rate(t: float, errors: Floats, push: Floats) -> Floats:
        return (errors.reshape(-1, states) @ shared.A.T + push).ravel()

    event: Any = lambda t, errors, push: excess(t, errors).max()  # noqa: E731
    event.terminal, event.direction = True, 1
    while True:
        span, push = (now, scenario.simulation.duration), held @ (shared.B @ shared.K).T
        piece = solve_ivp(rate, span, errors, events=event, args=(push,), rtol=1e-6, atol=1e-9)
        if piece.status != 1:
            return events
        now, errors = piece.t[-1], piece.y[:, -1]
        over = excess(now, errors)
        fired = over >= min(over.max(), 0)
        held[fired] = (M @ errors.reshape(-1, states))[fired]
        events += int(fired.sum())


def _timed(work: Callable[[], T]) -> tuple[float, T]:
    times = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def _speed() -> str:
    design = designed(example("paper-1"))
    variants = [vary(design, seed=seed, initial_states=None) for seed in range(_SWEEP)]
    baseline, counted = _timed(lambda: events_by_solve_ivp(design))
    single, trace = _timed(lambda: simulate(design))
    sweep, traces = _timed(lambda: simulate_many(variants))
    mean = np.mean([each.figures()["events"] for each in traces])
    runs = [
        ("`solve_ivp`", baseline, counted),
        ("`simulate`", single, trace.figures()["events"]),
        (f"A sweep of {_SWEEP}, for each run", sweep / _SWEEP, mean),
    ]
    rows = [[way, f"{n:,.0f}", f"{cpu:.3f}", f"{baseline / cpu:.1f}"] for way, cpu, n in runs]
    return table(["Way", "Events", "CPU time, s", "Times as fast as `solve_ivp`"], rows)


def _growth() -> str:
    rows = []
    for count in (20, 200, 2000):
        design = designed(long_path(count))
        cpu, _ = _timed(lambda: simulate(design))  # noqa: B023 (it is called at once)
        tracemalloc.start()
        simulate(design)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        each = f"{1000 * cpu / count:.2f}", f"{1024 * peak / count:.0f}"
        rows.append([f"{count:,}", f"{cpu:.2f}", f"{peak:.1f}", *each])
    return table(["Followers", "CPU time, s", "Memory, MB", "ms a follower", "kB a follower"], rows)


def measure() -> str:
    return f"{_speed()}\n\n{_growth()}"
