"""One robot's controller, which checks each sample and broadcast. A node is a thin wrapper."""

from et_core.agent.base import Agent, Tick
from et_core.agent.follower import FollowerAgent, passes_on
from et_core.agent.leader import LeaderAgent

__all__ = ["Agent", "FollowerAgent", "LeaderAgent", "Tick", "passes_on"]
