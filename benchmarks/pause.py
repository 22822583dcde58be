"""A leader and a chain of five followers run at 50 Hz, each in a network namespace of its own, with
20% of the packets lost. The time runs from when the leader gets the order until the last follower
has sent its safe command. The order itself can take a few seconds more to reach the leader.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from docs.generate.blocks import table
from et_core.errors import InputError
from support.namespaces import Network, why_unavailable
from support.processes import Processes
from support.scenarios import small
from support.wall_fleet import WallFleet

_ROUNDS = 15  # Each order waits for discovery, which takes seconds under loss.


def _row(law: str) -> list[str]:
    scenario = small(
        graph={"followers": 5},
        controller={"law": law, "period": 0.02, "sensor_timeout": 1.0},
        simulation={"duration": 900},
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Processes(Path(folder)) as processes,
    ):
        fleet = WallFleet(scenario, Path(folder), processes, network)
        fleet.start_all()
        fleet.wait_for_tracking()
        network.lose(0.2)
        fleet.run([sys.executable, "-m", __name__, fleet.namespace, *fleet.names], on="plant")
        ordered = fleet.nodes["leader"].logged_at("paused through")
        stopped = np.array([*fleet.nodes["follower_5"].logged_at("state: paused"), np.inf])
    delays = stopped[np.searchsorted(stopped, ordered)] - ordered
    figures = (np.median(delays), np.quantile(delays, 0.9), delays.max())
    return [f"`{law}`", str(len(delays)), *(f"{each:.2f}" for each in figures)]


def measure() -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    head = ["Law", "Pauses", "Median (s)", "90% within (s)", "Longest (s)"]
    return table(head, map(_row, ("theorem1", "relay")))


def _give_orders(namespace: str, *names: str) -> None:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    from et_bringup.status.orders import Operator

    rclpy.init(args=[])
    executor = SingleThreadedExecutor()
    for pause in [True, False] * _ROUNDS:
        operator = Operator(pause, names[:1], names, namespace=namespace)
        executor.add_node(operator)
        while operator.awaited or (not pause and set(operator.modes.values()) != {"tracking"}):
            operator.repeat()
            executor.spin_once(timeout_sec=0.02)
        executor.remove_node(operator)
        operator.destroy_node()


if __name__ == "__main__":
    _give_orders(*sys.argv[1:])
