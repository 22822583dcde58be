"""A world is built from the template that each robot's own kind of base names."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

from et_core.bases import BASES
from et_core.bases.holonomic import Holonomic
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_sim.gazebo.wiring import for_gazebo
from et_sim.gazebo.world import world_sdf
from support.scenarios import example

SLED = """{% from "parts.sdf.jinja" import inertial, hull %}
{% from "shapes.sdf.jinja" import box %}
<link name="base_link">
  {{ inertial(1, 0.01) }}
  {{ hull(name, (0, 0, 0.05), box((0.2, 0.2, 0.1))) }}
</link>
<plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl"/>
"""


def with_kinds(**kinds):
    """The formation example, in which the robots named have other kinds of base."""
    scenario = parse_scenario(example("formation"))
    interfaces = {
        name: replace(each, drive=replace(each.drive, type=kinds.get(name, each.drive.type)))
        for name, each in scenario.interfaces.items()
    }
    return replace(scenario, interfaces=interfaces)


def systems(scenario):
    models = ElementTree.fromstring(world_sdf(scenario, 0.05)).findall("world/model[plugin]")
    return {one.get("name"): one.findall("plugin")[-1].get("name") for one in models}


@pytest.fixture
def sled(tmp_path):
    """A user's kind of base, whose template is yet to be written."""
    BASES["sled"] = type("Sled", (Holonomic,), {"gazebo_template": str(tmp_path / "sled.jinja")})
    yield tmp_path / "sled.jinja"
    del BASES["sled"]


def test_each_robot_has_the_model_of_its_own_kind(sled):
    sled.write_text(SLED)
    found = systems(with_kinds(left_1="holonomic", right_1="sled"))
    assert [found[name] for name in ("leader", "left_1", "right_1")] == [
        f"gz::sim::systems::{name}" for name in ("DiffDrive", "MecanumDrive", "VelocityControl")
    ]


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        (None, r"there is no .*sled\.jinja"),
        (SLED + "{% if %}", "wrong in line 8"),
        (SLED + "{{ drive.length }}", "has no attribute 'length'"),
        (SLED + "<joint>", "valid XML"),
        (f"<model>{SLED}</model>", "no <sdf> or <model> round them"),
        ('<link name="base_link"/>', "no contact sensor"),
        (SLED.encode("utf-16"), "can't decode"),
    ],
    ids=["missing", "syntax", "name", "xml", "wrapped", "no sensor", "utf-16"],
)
def test_a_bad_template_is_refused_before_the_design(sled, template, cause):
    if template:
        sled.write_bytes(template if isinstance(template, bytes) else template.encode())
    with pytest.raises(InputError, match=f"the kind of base sled, .*{cause}"):
        for_gazebo(with_kinds(left_1="sled"))


def test_a_kind_with_no_template_is_refused(sled):
    BASES["sled"].gazebo_template = None
    with pytest.raises(InputError, match="sled has no model in Gazebo"):
        for_gazebo(with_kinds(left_1="sled"))
