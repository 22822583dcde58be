"""`et-fleet report` on what `ros2 bag record` leaves of a real fleet."""

import json
import random
import shutil
from dataclasses import replace

import numpy as np
import pytest
from report_bags import Fleet, stamp_at, with_fields
from report_fleets import any_plant, designed, pendulums, rovers

from et_design.parameter_file import write_parameters
from et_fleet.cli import main
from et_fleet.recordings import read_recording
from et_report.run_warnings import run_warnings
from support.driven import tuned_carts


@pytest.fixture(scope="module")
def fleet():
    return Fleet(pendulums())


@pytest.fixture
def report(capsys):
    def run(*arguments, code=0):
        assert main(["report", "--json", *map(str, arguments)]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out)

    return run


def assert_figures(found, trace):
    expected = trace.figures()
    for name in ("messages_by_reason", "packets"):
        assert found[name] == expected[name]
    for name in ("final_error", "integral_error"):
        assert found[name] == pytest.approx(expected[name], rel=0.02)
    # One sample decides it, and that may be interpolated across a step in speed.
    assert found["worst_error"] == pytest.approx(expected["worst_error"], rel=0.05)


def without(messages, *parts):
    return [entry for entry in messages if not any(part in entry[1] for part in parts)]


@pytest.mark.parametrize(
    "mapping",
    [
        pendulums(robot={"command": {"scale": -2}}),
        rovers(),
        any_plant(3),
        any_plant(3, robot={"sensor": {"type": "float64_multi_array", "topic": "est/x"}}),
    ],
    ids=["joint_state", "odometry", "state", "float64_multi_array"],
)
def test_each_sensor_type_gives_the_figures_of_the_run(mapping, tmp_path):
    fleet = Fleet(mapping)
    bag, *_ = fleet.write(tmp_path, fleet.messages("/site/a"))
    recorded = read_recording(bag, fleet.scenario)
    assert recorded.warnings == tuple(run_warnings(fleet.design, fleet.trace))
    assert_figures(recorded.trace.figures(), fleet.trace)
    assert recorded.trace.inputs[-50:] == pytest.approx(fleet.trace.inputs[-50:])


def test_errors_are_measured_from_the_places_of_a_time_gap_ago(report, tmp_path):
    fleet = Fleet(tuned_carts(graph={"time_gap": 0.5}, simulation={"duration": 4}))
    found = report(*fleet.write(tmp_path, fleet.messages()))
    assert found["worst_error"] == pytest.approx(fleet.trace.worst_error, abs=0.01)
    assert found["worst_error"] < 0.3 < 0.5 * fleet.trace.states[-1, 0, 1]


def test_angles_a_whole_turn_apart_are_the_same(report, tmp_path):
    start = [[3.1, 0.2], [3.2, 0], [3.3, 0], [3.0, 0]]
    plant = {"A": [[0, 1], [0, 0]], "angles": [0]}
    fleet = Fleet(pendulums(plant=plant, simulation={"initial_states": start}))
    assert_figures(report(*fleet.write(tmp_path, fleet.messages())), fleet.trace)


def test_repeats_and_disorder_change_nothing(fleet, report, tmp_path):
    messages = fleet.messages()
    messages += [(time + 0.001, *rest) for time, *rest in messages[::3]]
    random.Random(0).shuffle(messages)
    found = report(*fleet.write(tmp_path, messages))
    assert_figures(found, fleet.trace)
    assert found["warnings"] == list(run_warnings(fleet.design, fleet.trace))


def test_wrong_clocks_are_named_and_shifted(fleet, report, tmp_path):
    messages = fleet.messages(ahead={"follower_1": 2.0, "follower_3": -1.7e9})
    found = report(*fleet.write(tmp_path, messages))
    assert_figures(found, fleet.trace)
    assert "follower_1 (+2 s), follower_3 (-1.7e+09 s)" in found["warnings"][0]


@pytest.mark.parametrize("name", ["leader", "follower_2"])
@pytest.mark.parametrize("step", [-3600, -0.4, 0.4, 3600])
def test_a_clock_that_is_set_during_the_run_still_gives_its_figures(
    fleet, report, tmp_path, name, step
):
    before, after = (fleet.messages(ahead={name: 5 + seconds}) for seconds in (0, step))
    messages = [old if old[0] < 1.2345 else new for old, new in zip(before, after, strict=True)]
    found = report(*fleet.write(tmp_path, messages))
    assert_figures(found, fleet.trace)
    assert " to " in found["warnings"][0] and len(found["warnings"]) <= 2


def test_travelling_robots_small_offsets_are_shifted_and_a_held_up_link_is_not(report, tmp_path):
    fleet = Fleet(rovers())
    slow = fleet.scenario.names[2]
    messages = [
        (1.6 if topic.startswith(f"/{slow}/") and 1 < time < 1.6 else time, topic, message)
        for time, topic, message in fleet.messages(ahead={fleet.scenario.names[1]: 0.15})
    ]
    found = report(*fleet.write(tmp_path, sorted(messages, key=lambda entry: entry[0])))
    assert_figures(found, fleet.trace)
    assert found["warnings"][0].endswith(f"corrected: {fleet.scenario.names[1]} (+0.15 s)")


def test_what_is_missing_is_named_on_the_page_too(fleet, report, tmp_path):
    messages = without(fleet.messages(), "follower_3")
    messages = [m for m in messages if m[1] != "/follower_2/joint_states" or not 0.5 < m[0] < 1.5]
    spoken = [index for index, entry in enumerate(messages) if entry[1] == "/follower_1/z"]
    del messages[spoken[1]]
    found = report(*fleet.write(tmp_path, messages), "-o", tmp_path / "out.html")
    warnings = found["warnings"]
    assert "no sensor message: follower_3" in warnings[0]
    assert "silent: follower_2 (1.01 s)" in warnings[1]
    assert "1 broadcasts that the recorder missed" in warnings[2]
    assert "no broadcast was recorded from follower_3" in warnings[3]
    assert 0 < found["integral_error"] < fleet.trace.integral_error
    assert "follower_2 (1.01 s)" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_bad_samples_and_an_old_latched_broadcast_are_left_out(fleet, report, tmp_path):
    messages = fleet.messages()
    sensed = next(entry for entry in messages[500:] if entry[1].endswith("joint_states"))
    spoken = next(entry for entry in messages if entry[1].endswith("/z"))
    messages += [
        with_fields(sensed, position=np.full(2, np.nan)),
        with_fields(spoken, stamp=stamp_at(-100), boot_id=1),
        with_fields(spoken, u=np.zeros(5), sequence=999),
    ]
    found = report(*fleet.write(tmp_path, messages))
    assert_figures(found, fleet.trace)
    assert "2 messages could not be used" in found["warnings"][0]
    assert "1 broadcasts from before" in found["warnings"][1]


def test_after_a_reset_of_time_the_longest_stretch_counts(fleet, report, tmp_path):
    earlier = [(time - 5, *rest) for time, *rest in fleet.messages() if 1.5 < time < 1.9]
    found = report(*fleet.write(tmp_path, earlier + fleet.messages()))
    assert_figures(found, fleet.trace)
    assert "time jumps back" in found["warnings"][0]


def test_one_of_two_fleets_must_be_chosen(fleet, report, tmp_path):
    arguments = fleet.write(tmp_path, fleet.messages("/a")[:300] + fleet.messages("/b"))
    assert "--namespace; the recording has /a, /b" in report(*arguments, code=2)
    assert_figures(report(*arguments, "--namespace", "b"), fleet.trace)


def test_a_split_bag_is_read_whole_and_a_cut_one_in_part(fleet, report, tmp_path):
    messages, folder = fleet.messages(), tmp_path / "split"
    folder.mkdir()
    for number, part in ((9, messages[:700]), (10, messages[700:])):
        bag, *scenario = fleet.write(tmp_path, part)
        last = (bag / "bag.mcap").rename(folder / f"split_{number}.mcap")
        shutil.rmtree(bag)
    assert_figures(report(folder, *scenario), fleet.trace)
    last.write_bytes(last.read_bytes()[:5000])
    found = report(folder, *scenario)
    assert "split_10.mcap is cut short" in found["warnings"][0]
    assert found["messages"] == sum(topic.endswith("/z") for _, topic, _ in messages[:700])
    assert "cut short" in report(last, *scenario, code=2)


def test_robots_that_were_rewired_are_found_through_their_parameters(fleet, report, tmp_path):
    design = designed(fleet.mapping)
    interfaces = dict(design.scenario.interfaces)
    leader = interfaces["leader"]
    interfaces["leader"] = replace(leader, sensor=replace(leader.sensor, topic="/mocap"))
    rewired = replace(design, scenario=replace(design.scenario, interfaces=interfaces))
    write_parameters(rewired, tmp_path / "nodes.yaml")
    moved = {"/a/leader/joint_states": "/mocap"}
    messages = [(time, moved.get(topic, topic), m) for time, topic, m in fleet.messages("/a")]
    arguments = fleet.write(tmp_path, messages)
    assert "such as leader/joint_states" in report(*arguments, code=2)
    assert_figures(report(*arguments, "--params-file", tmp_path / "nodes.yaml"), fleet.trace)


@pytest.mark.parametrize(
    ("dropped", "cause"),
    [("/z", "no broadcast of the scenario's robots"), ("follower", "of any follower")],
)
def test_a_bag_that_cannot_give_the_figures_says_why(fleet, report, dropped, cause, tmp_path):
    arguments = fleet.write(tmp_path, without(fleet.messages()[:200], dropped))
    assert cause in report(*arguments, code=2)
    assert "--scenario" in report(arguments[0], code=2)


def test_a_sensor_of_another_type_is_named(fleet, report, tmp_path):
    other = Fleet(pendulums(robot={"sensor": {"type": "state", "topic": "joint_states"}}))
    error = report(*fleet.write(tmp_path, other.messages()[:200]), code=2)
    assert "it is et_msgs/msg/State, but the scenario expects sensor_msgs/msg/JointState" in error
