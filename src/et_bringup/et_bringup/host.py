"""`robots NAME...`: the nodes of several robots in one process, for simulation."""

import sys
from collections.abc import Iterator, Sequence

from rclpy.node import Node
from rclpy.utilities import remove_ros_args

from et_agent.lockstep import Lockstep
from et_agent.process import run_nodes
from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.errors import InputError
from et_follower.node import FollowerNode
from et_leader.node import LeaderNode


def main(args: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv if args is None else args)

    def nodes() -> Iterator[Node]:
        names, lockstep = remove_ros_args(arguments)[1:], Lockstep()
        if not names or not all(map(is_ros_name, names)):
            raise InputError("usage: robots NAME... --ros-args --params-file FILE")
        for name in names:
            yield LeaderNode(lockstep) if name == LEADER else FollowerNode(name, lockstep)

    return run_nodes(nodes, arguments)


if __name__ == "__main__":
    raise SystemExit(main())
