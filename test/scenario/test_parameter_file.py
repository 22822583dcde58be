"""The parameter file, as our reader, any YAML reader and rcl see it."""

from dataclasses import replace
from sys import float_info

import numpy as np
import pytest
import yaml

from et_core.parameters import NodeConfig, to_parameters
from et_design.designer import design
from et_design.parameter_file import dump_parameters, write_parameters
from et_scenario.parameter_file import read_parameters
from support.scenario_samples import FULL, bits, parsed, refusal, ros_context

AWKWARD = [1e-05, 1e16, 5e-324, -1.5e-310, float_info.min, float_info.max, -0.0, 3.0, 0.1 + 0.2]


@pytest.fixture(scope="module")
def designed():
    """A design whose numbers and words are all easy to misread."""
    scenario = parsed(
        goal=None,
        graph={"followers": ["y", "off", "nan"], "edges": "path", "pinned": 1},
        controller=FULL,
        robot={"command": {"frame": "1e3"}, "diagnostics": {"mode": "off"}},
    )
    usual = design(scenario)
    numbers = np.array([*AWKWARD, 1e-300])
    matrices = {
        "K": numbers[None, :2],
        "Y": numbers[2:6].reshape(2, 2),
        "Q": numbers[6:].reshape(2, 2),
    }
    fleet = replace(usual.fleet, shared=replace(usual.fleet.shared, **matrices))
    return replace(
        usual,
        fleet=fleet,
        scenario=replace(scenario, source="two\nlines\x07.yaml"),
        delta_certified=1.25e-5,
        not_covered=("loss", "delay"),
    )


@pytest.fixture
def path(designed, tmp_path):
    write_parameters(designed, tmp_path / "parameters.yaml")
    return tmp_path / "parameters.yaml"


@pytest.fixture
def context():
    with ros_context() as context:
        yield context


def configs(designed):
    return {
        robot.name: NodeConfig(
            designed.fleet.shared, robot, designed.scenario.interfaces[robot.name]
        )
        for robot in designed.fleet.robots
    }


def flat(by_name):
    return bits({name: to_parameters(config) for name, config in by_name.items()})


def test_it_reads_back_exactly(designed, path):
    assert flat(read_parameters(path)) == flat(configs(designed))


def test_a_yaml_reader_sees_the_same_with_no_aliases_or_empty_lists(designed):
    text = dump_parameters(designed)
    seen = {key[4:]: section["ros__parameters"] for key, section in yaml.safe_load(text).items()}
    assert bits(seen) == flat(configs(designed))
    assert not any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text))
    assert "[]" not in text


def test_the_header_gives_the_bound_and_what_it_leaves_out(designed):
    header = dump_parameters(designed).partition("\n\n")[0]
    assert "1.25e-05" in header
    assert "Not covered: loss; delay." in header


@pytest.mark.ros
@pytest.mark.parametrize("namespace", ["", "/site/fleet_a"])
def test_rcl_gives_each_node_its_own_section_to_the_last_bit(designed, path, namespace, context):
    import rclpy

    for name, config in [*configs(designed).items(), ("stranger", None), ("my_y", None)]:
        node = rclpy.create_node(
            name,
            context=context,
            namespace=namespace,
            cli_args=["--ros-args", "--params-file", str(path)],
            automatically_declare_parameters_from_overrides=True,
        )
        seen = {key: given.value for key, given in node.get_parameters_by_prefix("").items()}
        node.destroy_node()
        for key in ("use_sim_time", "start_type_description_service"):
            seen.pop(key, None)
        wanted = to_parameters(config) if config else {}
        assert bits(sorted(seen.items())) == bits(sorted(wanted.items()))


def test_a_file_that_was_edited_on_windows_reads_the_same(designed, path):
    text = path.read_text(encoding="utf-8").replace("1.0e-05", "1E-5").replace("3.0", "3")
    text = text.replace('qos.profile: "dual"\n    qos.', "qos:\n      profile: dual\n      ")
    text += "/**:\n  ros__parameters: {use_sim_time: true}\n"
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert flat(read_parameters(path)) == flat(configs(designed))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("K: [", "K: [1.0, ", "/**/leader: parameter 'K' has 3 numbers, but needs 1 × 2"),
        ("K: [1.0e-05", "K: [.nan", "'K' must be a finite number"),
        ("    K:", "    #K:", "'K' is missing"),
        ("heartbeat:", "heartbeet:", "the nearest is 'heartbeat'"),
        ("    K:", "    period: 1\n    K:", "period: is given twice"),
        ("format_version: ", "format_version: 99", "upgrade"),
        ("/**/y:", "/**/z:", "holds the parameters of y"),
        ("ros__parameters", "ros_parameters", "has no ros__parameters"),
    ],
)
def test_a_bad_edit_is_named(path, old, new, words):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    message = refusal(read_parameters, path)
    assert message.startswith(f"{path}:")
    assert words in message
