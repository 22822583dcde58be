"""A sensor and a command type from outside the project: a tilt sensor, and a torque."""

from et_core.commands import CommandType
from et_core.sensors import BadSample, Reader


class Tilt(Reader):
    """An angle in x and its rate in y. A z other than 0 is the driver's error code."""

    message = "geometry_msgs/msg/Vector3Stamped"
    topic = "tilt"
    fields = ("angle", "rate")
    angular = ("angle",)

    def _values(self, message):
        if message.vector.z:
            raise BadSample(f"the tilt sensor reports error {message.vector.z:g}")
        measured = {"angle": message.vector.x, "rate": message.vector.y}
        return [measured[name] for name in self._fields]

    def fill(self, message, values):
        measured = dict(zip(self._fields, values, strict=True))
        message.vector.x, message.vector.y = measured["angle"], measured["rate"]


class Torque(CommandType):
    message = "geometry_msgs/msg/WrenchStamped"
    topic = "wrench"

    def write(self, message, u):
        message.wrench.torque.y = float(u[0])

    @staticmethod
    def read(message, interface):
        return [message.wrench.torque.y]
