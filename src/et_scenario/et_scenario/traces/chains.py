"""The pose of one frame in another, from a bag's transforms, by the nodes' own tf sensor."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.frames import Frames, Quaternion, Vector
from et_core.interface import Interface, Sensor
from et_core.sensors import BadSample, make_reader
from et_scenario.mistake import Mistake, listed

#: Seconds. A link with this stamp never expires. Only a live robot needs that check.
_FOR_EVER = 2.0**40

#: By parent and child frame: rows of the stamp, the time of logging, the position and a quaternion.
Links = Mapping[tuple[str, str], Floats]


def composed(links: Links, fixed: str, frame: str, notes: list[str]) -> Floats:
    """Return rows of the stamp, the time of logging, x, y, z and yaw."""
    chain = _chain(links, fixed, frame)
    notes.append(f"composed the transforms {listed(' → '.join(link) for link in chain)}")
    moving = [link for link in chain if np.ptp(links[link][:, 2:], axis=0).any()]
    # As on a robot, each update of the moving link nearest to `frame` gives a sample.
    sampled = moving[-1] if moving else max(chain, key=lambda link: len(links[link]))
    sensor = Sensor(type="tf", fields=("x", "y", "z", "yaw"), frame=frame, fixed_frame=fixed)
    reader = make_reader(Interface(sensor=sensor), len(sensor.fields))
    for link in chain:
        if link not in (*moving, sampled):
            reader.select(_message(link, links[link][0].tolist(), _FOR_EVER), latched=True)
    changing = [*moving[:-1], sampled]
    rows = np.concatenate([links[link] for link in changing])
    which = np.repeat(range(len(changing)), [len(links[link]) for link in changing])
    poses = []
    for at in np.argsort(rows[:, 1], kind="stable"):
        link, row = changing[which[at]], rows[at].tolist()
        sample = reader.select(_message(link, row, row[0] if link == sampled else _FOR_EVER))
        if sample is not None:
            try:
                poses.append([*row[:2], *reader.read(sample)])
            except BadSample:
                poses.append([*row[:2], *[np.nan] * len(sensor.fields)])
    if not poses:
        raise Mistake(("topic",), f"the transforms from {fixed} to {frame} never overlap in time")
    return np.array(poses)


def _chain(links: Links, fixed: str, frame: str) -> list[tuple[str, str]]:
    """Return the links on the way from `fixed` to `frame`, in that order."""
    tree = Frames()
    for link, rows in sorted(links.items(), key=lambda item: len(item[1])):
        tree.add(_message(link, rows[0].tolist(), 0).transforms[0], static=False)
    above, below = tree.path(fixed, frame) or ([], [])
    if not above and not below:
        known = listed(sorted(" → ".join(link) for link in links), 20)
        raise Mistake(
            ("topic",),
            f"no chain of transforms leads from {fixed} to {frame}; the bag has {known}. "
            "Fixed links are on /tf_static, which must be recorded too",
        )
    return [(tree.links[child].parent, child) for child in (*above, *below[::-1])]


def _message(link: tuple[str, str], row: list[float], seconds: float) -> Any:
    """Return an object that looks like a `TFMessage` with one transform."""
    stamp = SimpleNamespace(sec=int(seconds), nanosec=round(seconds % 1 * 1e9))
    stamped = SimpleNamespace(
        header=SimpleNamespace(frame_id=link[0], stamp=stamp),
        child_frame_id=link[1],
        transform=SimpleNamespace(translation=Vector(*row[2:5]), rotation=Quaternion(*row[5:9])),
    )
    return SimpleNamespace(transforms=[stamped])
