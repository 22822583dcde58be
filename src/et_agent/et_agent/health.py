"""A robot's health, and its form as a `diagnostic_msgs/DiagnosticStatus`."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from et_core.troubles import cause_of

#: The separator between several troubles of one kind.
APART = " | "

_PREFIX = "et_fleet: "
_LEVELS = {"tracking": DiagnosticStatus.OK, "safe": DiagnosticStatus.ERROR}


class Troubles(NamedTuple):
    """What a node finds wrong, each as a cause and, where it knows one, the cure."""

    sensor: list[str]
    actuator: list[str]
    other: list[str]
    neighbours: dict[str, str]

    @property
    def causes(self) -> str:
        found = map(
            cause_of, [*self.sensor, *self.actuator, *self.other, *self.neighbours.values()]
        )
        return " ".join(dict.fromkeys(cause.value for cause in found if cause))


@dataclass(frozen=True, kw_only=True)
class Neighbour:
    """How one neighbour is heard. Times are in seconds; None means "not known yet"."""

    used: bool = False
    #: The age of the broadcast in use.
    age: float | None = None
    missed: int = 0
    ignored: int = 0
    #: Its latest stamp, minus `clock_offset` and our time on arrival. This is mostly the delay.
    skew: float | None = None
    #: How far its clock is taken to be ahead of ours. 0 while the two are trusted to agree.
    clock_offset: float = 0.0
    #: The share of its recent broadcasts that were lost, and the longest wait for one.
    share_lost: float | None = None
    longest_silence: float | None = None
    trouble: str = ""


@dataclass(frozen=True, kw_only=True)
class Health:
    """One robot's diagnostic report. Counts run from the node's start."""

    #: The node's full name, which tells fleets apart.
    node: str
    state: str = "unknown"
    #: Seconds between reports.
    period: float = 1.0
    messages: int = 0
    events: int = 0
    #: Events per second, over the last few seconds.
    event_rate: float | None = None
    #: The age of the newest data from the leader, in seconds.
    leader_age: float | None = None
    overruns: int = 0
    bad_samples: int = 0
    sensor_trouble: str = ""
    actuator_trouble: str = ""
    #: Any other trouble, such as being out of place, or not moving as commanded.
    other_trouble: str = ""
    #: The troubles' causes, as values of `et_core.troubles.Cause` with spaces between.
    causes: str = ""
    neighbours: dict[str, Neighbour] = field(default_factory=dict)

    @property
    def troubles(self) -> list[str]:
        links = [f"neighbour {k}: {v.trouble}" for k, v in self.neighbours.items() if v.trouble]
        own = self.sensor_trouble, self.actuator_trouble, self.other_trouble
        return [*(each for text in own for each in text.split(APART) if each), *links]

    @property
    def summary(self) -> str:
        return "; ".join([self.state, *self.troubles])


def to_status(health: Health) -> DiagnosticStatus:
    values = asdict(health)
    node = values.pop("node")
    for name, neighbour in values.pop("neighbours").items():
        values.update({f"{name}/{key}": value for key, value in neighbour.items()})
    level = _LEVELS.get(health.state, DiagnosticStatus.WARN)
    return DiagnosticStatus(
        level=max(level, DiagnosticStatus.WARN) if health.troubles else level,
        name=_PREFIX + node,
        hardware_id=node,
        message=health.summary,
        values=[KeyValue(key=key, value=_text(value)) for key, value in values.items()],
    )


def from_status(status: DiagnosticStatus) -> Health | None:
    """Return None for a status that is not one of ours: anyone may publish on /diagnostics."""
    if status.name != _PREFIX + status.hardware_id:
        return None
    groups: dict[str, dict[str, str]] = {"": {}}
    for entry in status.values:
        neighbour, _, key = entry.key.rpartition("/")
        groups.setdefault(neighbour, {})[key] = entry.value
    try:
        own = _parsed(Health, groups.pop(""))
        neighbours = {name: Neighbour(**_parsed(Neighbour, each)) for name, each in groups.items()}
    except ValueError:
        return None
    own.update(node=status.hardware_id, neighbours=neighbours)
    return Health(**own)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 100 else f"{value:.4f}"  # A clock may be hours off.
    return "" if value is None else str(value)


def _parsed(group: Any, texts: dict[str, str]) -> dict[str, Any]:
    """Parse the fields of `group`. Unknown and empty keys are skipped, to read other releases."""
    readers: dict[Any, Any] = {bool: "True".__eq__, int: int, str: str}
    return {
        member.name: readers.get(member.type, _finite)(texts[member.name])
        for member in fields(group)
        if texts.get(member.name)
    }


def _finite(text: str) -> float:
    if not abs(value := float(text)) < float("inf"):
        raise ValueError(text)
    return value
