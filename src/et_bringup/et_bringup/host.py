"""`robots NAME...`: several nodes of a simulated fleet in one process."""

import sys
from collections.abc import Iterator, Sequence

from rclpy.node import Node
from rclpy.utilities import remove_ros_args

from et_agent.lockstep import Lockstep
from et_agent.process import run_nodes
from et_bringup.plan import PLANT
from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.errors import InputError
from et_follower.node import FollowerNode
from et_leader.node import LeaderNode


def make_nodes(names: Sequence[str]) -> Iterator[Node]:
    """Make the nodes one by one. They find their parameters in the process's ROS arguments."""
    if not names or not all(map(is_ros_name, names)):
        raise InputError("usage: robots NAME... --ros-args --params-file FILE")
    lockstep = Lockstep()
    for name in names:
        if name == PLANT:
            from et_sim.plant_node import make_plant_node

            yield from make_plant_node()
        else:
            yield LeaderNode(lockstep) if name == LEADER else FollowerNode(name, lockstep)


def main(args: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv if args is None else args)
    return run_nodes(lambda: make_nodes(remove_ros_args(arguments)[1:]), arguments)


if __name__ == "__main__":
    raise SystemExit(main())
