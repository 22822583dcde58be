"""Publishes each line's commands, and answers with the newest message of each topic since."""

import json
import os
import sys
from importlib import import_module
from importlib.util import find_spec

ENDINGS = {"transport": ("", "14", "13"), "msgs": ("", "11", "10")}


def module(part, inner=""):
    name = next(name for ending in ENDINGS[part] if find_spec(name := f"gz.{part}{ending}"))
    return import_module(name + inner)


def time(stamp):
    return {"sec": stamp.sec, "nanosec": stamp.nsec}


def parts(vector, names="xyz"):
    return {name: getattr(vector, name) for name in names}


def to_ros(message):
    if message.DESCRIPTOR.name == "Clock":
        return {"clock": time(message.sim)}
    header = {"stamp": time(message.header.stamp)}
    if message.DESCRIPTOR.name == "Model":
        return {
            "header": header,
            "name": [joint.name for joint in message.joint],
            "position": [joint.axis1.position for joint in message.joint],
            "velocity": [joint.axis1.velocity for joint in message.joint],
        }
    if message.DESCRIPTOR.name == "NavSat":
        place = {"latitude": message.latitude_deg, "longitude": message.longitude_deg}
        return {"header": header, "status": {"status": 0}, "altitude": message.altitude, **place}
    pose, twist = message.pose, message.twist
    place = {"position": parts(pose.position), "orientation": parts(pose.orientation, "xyzw")}
    motion = {"linear": parts(twist.linear), "angular": parts(twist.angular)}
    return {"header": header, "pose": {"pose": place}, "twist": {"twist": motion}}


def main():
    node, kinds, publishers, newest = module("transport").Node(), {}, {}, {}
    for entry in json.loads(input()):
        name, topic = entry["gz_type_name"].removeprefix("gz.msgs."), entry["ros_topic_name"]
        kinds[topic] = getattr(module("msgs", f".{name.lower()}_pb2"), name)
        if entry["direction"] == "ROS_TO_GZ":
            publishers[topic] = node.advertise(entry["gz_topic_name"], kinds[topic])
        else:
            node.subscribe_raw(
                entry["gz_topic_name"],
                lambda data, info, topic=topic: newest.update({topic: data}),
                entry["gz_type_name"],
                module("transport").SubscribeOptions(),
            )
    print("{}", flush=True)
    for line in sys.stdin:
        for topic, fields in json.loads(line).items():
            publishers[topic].publish(kinds[topic](**fields))
        news = {topic: to_ros(kinds[topic].FromString(newest.pop(topic))) for topic in [*newest]}
        print(json.dumps(news), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
