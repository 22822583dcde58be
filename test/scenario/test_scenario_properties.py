"""What holds for any scenario: it is written back exactly, or refused in plain words."""

import copy
import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator

from et_bringup.resources import examples_dir
from et_core.errors import InputError
from et_scenario import dump_scenario, load_scenario, model, parse_scenario
from et_scenario.schema import SCHEMA, schema_at
from support.scenario_samples import MOBILE, bits, loaded, parsed

PAGE = Path(__file__).parents[2] / "docs" / "scenario.md"
EVERY_KEY = yaml.load(MOBILE, yaml.BaseLoader)


def places(value, key=()):
    inner = value.items() if isinstance(value, dict) else enumerate(value)
    for name, entry in inner:
        yield (*key, name)
        if isinstance(entry, dict | list):
            yield from places(entry, (*key, name))


def assert_round_trip(folder, scenario):
    assert bits(loaded(folder, dump_scenario(scenario))) == bits(scenario)


@pytest.mark.parametrize("path", sorted(examples_dir().glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_round_trips(tmp_path, path):
    assert_round_trip(tmp_path, load_scenario(path))


def test_every_key_round_trips(tmp_path):
    scenario = loaded(tmp_path, MOBILE)
    assert_round_trip(tmp_path, scenario)
    assert bits(parse_scenario(yaml.safe_load(dump_scenario(scenario)))) == bits(scenario)


@pytest.mark.slow
def test_a_fleet_with_more_states_than_a_file_may_hold_round_trips(tmp_path):
    plant = {"A": [[-(i == j) for i in range(50)] for j in range(50)], "B": [1] * 50}
    graph = {"followers": 6000, "edges": "path", "pinned": 1}
    assert_round_trip(tmp_path, parsed(plant=plant, graph=graph))


@pytest.mark.parametrize(
    ("key", "group"),
    [
        (("plant",), model.Plant),
        (("goal",), model.Goal),
        (("controller",), model.Controller),
        (("controller", "trigger"), model.Thresholds),
        (("world",), model.World),
        (("simulation",), model.Simulation),
    ],
)
def test_each_field_of_the_model_is_a_key(key, group):
    assert set(schema_at(key)["properties"]) == {member.name for member in fields(group)}


def test_the_schema_is_draft_7():
    assert list(Draft7Validator(Draft7Validator.META_SCHEMA).iter_errors(SCHEMA)) == []


def test_the_scenarios_in_the_reference_are_read(tmp_path):
    blocks = re.findall(r"```yaml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    dynamics = [loaded(tmp_path, block).simulation.dynamics for block in blocks]
    assert dynamics == ["linear", "mobile"]


WORDS = st.sampled_from(["ada", "path", "[1 2]", "[", "1e400", "pendulum", "", "~", "at"])
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | WORDS
    | st.text("a1 ,;[]-:", max_size=6)
)
JUNK = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(SCALARS, inner, max_size=2),
    max_leaves=6,
)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(places(EVERY_KEY))), SCALARS | JUNK)
def test_any_value_at_any_key_is_refused_or_round_trips(tmp_path_factory, key, value):
    mapping = section = copy.deepcopy(EVERY_KEY)
    for name in key[:-1]:
        section = section[name]
    section[key[-1]] = value
    try:
        scenario = parse_scenario(mapping, source="mine")
    except InputError as error:
        assert re.fullmatch(r"mine: .{10,400}", str(error))
    else:
        assert_round_trip(tmp_path_factory.getbasetemp(), scenario)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(MOBILE)), st.integers(0, 9), st.binary(max_size=3))
def test_any_damage_to_a_file_is_refused_or_round_trips(tmp_path_factory, start, cut, patch):
    folder, content = tmp_path_factory.getbasetemp(), MOBILE.encode()
    try:
        scenario = loaded(folder, content[:start] + patch + content[start + cut :])
    except InputError as error:
        assert str(error).startswith(str(folder / "fleet.yaml"))
    else:
        assert_round_trip(folder, scenario)
