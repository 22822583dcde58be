"""The laws that decide when a follower broadcasts."""

from et_core import plugins
from et_core.laws.base import Bound, Law
from et_core.laws.periodic import Periodic
from et_core.laws.relay import Relay
from et_core.laws.theorem1 import Theorem1
from et_core.laws.theorem2 import Theorem2
from et_core.registry import Registry

LAWS: Registry[type[Law]] = plugins.LAWS
law_named = LAWS.named

__all__ = ["LAWS", "Bound", "Law", "Periodic", "Relay", "Theorem1", "Theorem2", "law_named"]
