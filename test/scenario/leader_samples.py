"""A generated leader whose motion is known exactly, and the files that it is saved in."""

from pathlib import Path

import numpy as np

from et_scenario import parse_scenario

TIMES = np.arange(0, 20.001, 0.05)
_RATES = np.array([0.9, 0.6, 1.3])


def motion(times, axes=2):
    """Return positions, speeds and accelerations."""
    rates = _RATES[:axes]
    phases = np.outer(times, rates)
    return 1 - np.cos(phases), rates * np.sin(phases), rates**2 * np.cos(phases)


def rows(times=TIMES, axes=2):
    return np.column_stack([times, *motion(times, axes)[:2]])


def masses(axes=2):
    A, B = np.eye(2 * axes, k=axes), np.eye(2 * axes, axes, k=-axes)
    return {"A": A, "B": B, "positions": list(range(axes))}


def mapping(trace, plant=None, **simulation):
    return {
        "plant": plant or masses(),
        "graph": {"followers": 1, "pinned": [1]},
        "goal": {"tracking_error": 0.1},
        "simulation": {"leader_trace": trace, **simulation},
    }


def read(trace, plant=None, **options):
    given = {"file": str(trace), **options} if isinstance(trace, Path) else trace
    return parse_scenario(mapping(given, plant)).simulation.leader_trace


def text(values, header="t,x,y,vx,vy", separator=","):
    lines = [separator.join(f"{value:.7f}" for value in row) for row in values]
    return "\n".join([header, *lines] if header else lines) + "\n"


def saved(folder, content, name="leader.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def errors(trace, axes=2):
    """Return the largest errors of position, speed and acceleration, away from the ends."""
    times = np.linspace(1, trace.duration - 1, 997)
    states, rates = trace.at(times)
    found = states[:, :axes], states[:, axes:], rates[:, axes:]
    return [np.abs(a - b).max() for a, b in zip(found, motion(times, axes), strict=True)]
