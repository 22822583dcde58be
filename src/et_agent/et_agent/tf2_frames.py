"""Leaves a sensor's lookups of frames to tf2, where that is installed."""

from contextlib import suppress
from importlib import import_module
from typing import Any

from rclpy.time import Time

from et_core.frames import Frames, Pose
from et_core.sensors import Reader


class Tf2Frames(Frames):
    def __init__(self) -> None:
        super().__init__()
        self._tf2 = import_module("tf2_py")
        self._buffer = self._tf2.BufferCore()

    def add(self, stamped: Any, static: bool) -> None:
        before = self.links.get(stamped.child_frame_id.lstrip("/"))
        super().add(stamped, static)
        if before and stamped.header.stamp.sec < before.stamped.header.stamp.sec - 1:
            self._buffer = self._tf2.BufferCore()  # Time was reset, and tf2 refuses the past.
            for link in self.links.values():
                self._store(link.stamped, link.static)
        else:
            self._store(stamped, static)

    def pose(self, fixed: str, frame: str) -> Pose:
        try:
            return Pose.of(self._buffer.lookup_transform_core(fixed, frame, Time()).transform)
        except self._tf2.TransformException as error:
            raise LookupError(f"tf2 has no transform from {fixed} to {frame}: {error}") from None

    def _store(self, stamped: Any, static: bool) -> None:
        store = self._buffer.set_transform_static if static else self._buffer.set_transform
        store(stamped, "et_fleet")


def use_tf2(reader: Reader) -> None:
    if hasattr(reader, "frames"):
        with suppress(ImportError):
            reader.frames = Tf2Frames()
