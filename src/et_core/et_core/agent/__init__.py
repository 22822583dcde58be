"""One robot's controller, fit for untrusted samples and broadcasts. A node is a shell round it."""

from et_core.agent.base import Agent, Tick
from et_core.agent.follower import FollowerAgent, passes_on
from et_core.agent.leader import LeaderAgent

__all__ = ["Agent", "FollowerAgent", "LeaderAgent", "Tick", "passes_on"]
