"""The kinds of mobile base, one a file."""

from et_core import plugins
from et_core.bases.base import Base, Course
from et_core.registry import Registry

BASES: Registry[type[Base]] = plugins.BASES

__all__ = ["BASES", "Base", "Course"]
