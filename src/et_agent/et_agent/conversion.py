"""Converts between ROS messages and the values of `et_core`."""

from dataclasses import fields
from typing import Any

from builtin_interfaces.msg import Time
from et_msgs.msg import Broadcast, Track

from et_core.message import Message
from et_core.stamps import NEVER, SECOND
from et_core.track.wire import TrackMessage

_TRACK = [each.name for each in fields(TrackMessage)]


def to_time(stamp: int) -> Time:
    seconds, nanoseconds = divmod(stamp, SECOND)
    return Time(sec=-1) if stamp == NEVER else Time(sec=seconds, nanosec=nanoseconds)


def from_time(time: Any) -> int:
    return NEVER if time.sec < 0 else int(time.sec * SECOND + time.nanosec)


def to_ros(message: Message) -> Broadcast:
    return Broadcast(
        stamp=to_time(message.stamp),
        leader_stamp=to_time(message.leader_stamp),
        boot_id=message.boot_id,
        sequence=message.sequence,
        model=message.model,
        reason=message.reason,
        cut_off=message.cut_off,
        z=message.z,
        x=message.x,
        u=message.u,
        leader_x=message.leader_x,
        leader_u=message.leader_u,
        paused=message.paused,
        formation=message.formation,
        silence=message.silence,
        sent_after=message.sent_after,
        track=Track(**{name: getattr(message.track, name) for name in _TRACK}),
        leader_clock_offset=message.leader_clock_offset,
    )


def from_ros(broadcast: Broadcast) -> Message:
    return Message(
        stamp=from_time(broadcast.stamp),
        leader_stamp=from_time(broadcast.leader_stamp),
        boot_id=broadcast.boot_id,
        sequence=broadcast.sequence,
        model=broadcast.model,
        reason=broadcast.reason,
        cut_off=broadcast.cut_off,
        z=broadcast.z,
        x=broadcast.x,
        u=broadcast.u,
        leader_x=broadcast.leader_x,
        leader_u=broadcast.leader_u,
        paused=broadcast.paused,
        formation=broadcast.formation,
        silence=broadcast.silence,
        sent_after=broadcast.sent_after,
        track=TrackMessage.read(broadcast.track),
        leader_clock_offset=broadcast.leader_clock_offset,
    )
