"""The examples of named and unlike robots, as separate nodes on wall time.

The robots are played through their documented topics alone, by code that is not the simulator's.
"""

import math
import os
import time

import numpy as np
import pytest

from et_design.parameter_file import write_parameters
from support.robots import fleet
from support.scenarios import designed, example

pytestmark = [pytest.mark.ros, pytest.mark.wall_time, pytest.mark.slow]

#: Set this to design from the goal, and to drive for so many seconds.
FULL_RUN = float(os.environ.get("ET_FLEET_FULL_RUN", 0))
SECONDS = FULL_RUN or 6


def three_lines(node):
    from geometry_msgs.msg import Twist, TwistStamped

    from support.played_robots import Wheeled

    ramps = (2.5, 3.2)
    return {
        "leader": Wheeled(node, "leader", -0.1, reads=(1 + 2j, 2), ramps=(0.3, 3.2)),
        "ada": Wheeled(node, "ada", -1.0, Twist, (0, 0.5), ramps=ramps),
        "bo": Wheeled(node, "bo", -1.9, TwistStamped, (-3j, -1), ramps=ramps),
    }


def mixed(node):
    from geometry_msgs.msg import TwistStamped

    from support.played_robots import Wheeled

    car = {"radius": 0.33 / math.tan(0.4), "ramps": (2, math.inf)}
    return {
        "leader": Wheeled(node, "leader", -0.2, reads=(0, 1), ramps=(0.8, math.inf)),
        "ada": Wheeled(node, "ada", -1.4, reads=(5, 0.5)),
        "bo": Wheeled(node, "bo", -2.4, TwistStamped, (1j, -2), sideways=True),
        "cy": Wheeled(node, "cy", -3.8, reads=(0, 3), **car),
    }


def copters(node):
    from geometry_msgs.msg import TwistStamped

    from support.played_robots import Copter

    starts = {"leader": (10 + 20j, 8), "ada": (6 + 23j, 9), "bo": (6 + 17j, 7)}
    return {name: Copter(node, name, *start, TwistStamped) for name, start in starts.items()}


def stick(name, seconds):
    """Full speed, in bends to either side, with a stop in every twelve seconds."""
    moving = seconds % 12 < 10
    if name == "copters":
        way = np.exp(0.5j * seconds) * math.cos(0.5 * math.sin(seconds))
        eased = moving * min(seconds % 12 / 2, (10 - seconds % 12) / 2, 1)
        return 1.3 * eased * way, 0, 1.3 * eased * math.sin(0.5 * math.sin(seconds))
    speed, turn_rate = (0.15, 0.4) if name == "three-lines" else (0.4, 0.3)
    return complex(speed * moving), turn_rate * moving * (1 if seconds % 8 < 4 else -1), 0


def distances(scenario, robots, path):
    """Return how far each follower is from its place. `path` is that of the leader's axle."""
    leader, found = robots["leader"], []
    along = np.r_[0, abs(np.diff(path)).cumsum()]
    for name, offset in zip(scenario.graph.followers, scenario.graph.offsets, strict=True):
        robot, drive = robots[name], scenario.interfaces[name].drive
        if len(offset) == 3:
            level = robot.at - leader.at - complex(*offset[:2])
            found.append(math.hypot(abs(level), robot.height - leader.height - offset[2]))
        else:
            back = offset[0] + scenario.interfaces["leader"].drive.lookahead
            place = np.interp(along[-1] + back, along, path)
            found.append(abs(robot.point(drive.lookahead * (drive.type != "holonomic")) - place))
    return found


@pytest.mark.parametrize(
    ("name", "play"), [("three-lines", three_lines), ("mixed", mixed), ("copters", copters)]
)
def test_the_example_keeps_its_goal(bench, processes, tmp_path, name, play):
    from std_msgs.msg import String

    from et_agent.qos import MODE
    from et_bringup import plan

    goal = example(name)["goal"]
    design = designed(example(name) if FULL_RUN else fleet(name))
    scenario, period = design.scenario, design.fleet.shared.period
    write_parameters(design, tmp_path / "params.yaml")
    robots = play(bench.probe)
    modes = [bench.collect(String, f"{each}/mode", MODE) for each in robots]
    for each in robots:
        program = plan.robot(each, tmp_path / "params.yaml")
        processes.start(program.command("-r", f"__ns:={bench.namespace}"))
    leader, worst, closest = robots["leader"], [], []
    path, last = [leader.at - 10, leader.at], time.monotonic()

    def tick():
        nonlocal last
        now = time.monotonic()
        for robot in robots.values():
            robot.step(now - last)
            robot.publish(time.time_ns())
        last = now
        path.append(leader.at)
        worst.append(max(distances(scenario, robots, np.array(path))))
        spots = np.array([(r.at.real, r.at.imag, r.height) for r in robots.values()])
        closest.append(np.linalg.norm(spots[1:] - spots[:-1], axis=1).min())

    bench.probe.create_timer(period, tick)
    bench.spin_until(
        lambda: all(each and each[-1].data == "tracking" for each in modes), "tracking"
    )
    bench.spin_until(lambda: all(robots[each].commands for each in scenario.graph.followers))
    started = time.monotonic()

    def driven():
        leader.command = stick(name, seconds := time.monotonic() - started)
        return seconds > SECONDS

    bench.spin_until(driven, timeout=2 * SECONDS)
    print(f"{name}: worst error {max(worst):.3f} m, closest {min(closest):.2f} m")
    assert abs(np.diff(path[1:])).sum() > 0.1 * SECONDS
    assert max(worst) < goal["max_error"] and min(closest) > goal["min_separation"]
