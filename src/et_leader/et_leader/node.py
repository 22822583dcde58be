"""The leader node. It only observes its robot, and tells the pinned followers."""

from collections.abc import Sequence
from typing import Any

from et_agent.lockstep import Lockstep
from et_agent.node import RobotNode
from et_agent.process import run_nodes
from et_core.agent import LeaderAgent
from et_core.config import LEADER, Robot
from et_core.errors import InputError
from et_leader.shapes import ShapeSwitch


class LeaderNode(RobotNode[LeaderAgent]):
    def __init__(self, lockstep: Lockstep | None = None, **options: Any) -> None:
        super().__init__(LEADER, LeaderAgent, lockstep, **options)
        if self.config.shared.formation.shapes:
            self._shapes = ShapeSwitch(self, self.agent, self._lockstep)

    def _check_role(self, robot: Robot) -> None:
        if robot.name != LEADER:
            raise InputError("this robot is a follower: start follower_node for it")


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(lambda: [LeaderNode()], args)


if __name__ == "__main__":
    raise SystemExit(main())
