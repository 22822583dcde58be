"""Hand-made settings and broadcasts, for tests of the core that need no design."""

import numpy as np

from et_core.agent import FollowerAgent
from et_core.broadcasts import Reason
from et_core.config import Robot, Shared, Trigger
from et_core.message import Message

MS = 1_000_000
PENDULUM = {"A": np.array([[0.0, 1], [-9.8, 0]]), "B": np.array([[0.0], [-1]])}
TRIGGER = Trigger(mu=0.1, nu=0.1, sigma=0.5, gamma=1e-3, alpha=0.1, omega=0.01, theta=1, varpi=5)


def shared(**changes):
    usual = {
        **PENDULUM,
        "K": np.array([[5.0, 13]]),
        "Y": np.array([[13.0, 0.5], [0.5, 1.3]]),
        "Q": np.diag([10.0, 1]),
        "law": "theorem1",
        "period": 0.01,
        "heartbeat": 0.1,
        "neighbour_timeout": 0.55,
        "leader_timeout": 1.0,
    }
    return Shared(**(usual | changes))


def follower(neighbours=("leader",), drift=0.01, **changes):
    robot = Robot(name="me", neighbours=neighbours, drift=drift, trigger=TRIGGER)
    return FollowerAgent(shared(**changes), robot, boot_id=7)


def message(settings, stamp, x=(0.0, 0.0), **changes):
    usual = {
        "stamp": stamp,
        "leader_stamp": stamp,
        "boot_id": 1,
        "sequence": stamp // MS % 2**32 + 1,
        "model": settings.fingerprint,
        "reason": int(Reason.HEARTBEAT),
        "z": (0.0, 0.0),
        "x": x,
        "u": (0.0,),
        "leader_x": x if settings.law == "relay" else (),
    }
    return Message(**(usual | changes))
