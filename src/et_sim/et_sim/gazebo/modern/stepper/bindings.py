"""Gazebo's Python modules, under whichever names this release gives them."""

import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_PARTS = ("sim", "math", "transport", "msgs")
#: The suffix of each part's module in Jetty and later, in Ionic, and in Harmonic.
_RELEASES = (("", "", "", ""), ("9", "8", "14", "11"), ("8", "7", "13", "10"))


class Bindings:
    """The newest release that this Python has. Raises ImportError if it has none."""

    def __init__(self) -> None:
        # A spec with no origin is only a folder, with no module in it.
        specs = ((endings, find_spec(f"gz.sim{endings[0]}")) for endings in _RELEASES)
        endings = next((endings for endings, spec in specs if spec and spec.origin), None)
        if endings is None:
            raise ImportError("this Python has no module gz.sim, gz.sim9 or gz.sim8")
        self._endings = dict(zip(_PARTS, endings, strict=True))
        self.math = self.module("math")  # First, since sim's signatures use its types.
        self.sim = self.module("sim")

    def module(self, part: str, inner: str = "") -> Any:
        return import_module(f"gz.{part}{self._endings[part]}{inner}")

    def message(self, name: str) -> Any:
        """Return a message type whose name is one word."""
        return getattr(self.module("msgs", f".{name.lower()}_pb2"), name)

    def has_transport(self) -> bool:
        try:
            return bool(self.module("transport").Node and self.message("Twist"))
        except (ImportError, AttributeError):
            return False

    def version(self) -> str:
        """Return the version from the loaded library's file name, since the bindings lack it."""
        found = re.search(r"/libgz-sim\d*\.so\.([\d.]+)", Path("/proc/self/maps").read_text())
        return found[1] if found else self._endings["sim"] or "10 or later"
