"""The SROS2 policy allows what a node uses, and no other robot's topics."""

from xml.etree import ElementTree

import pytest

from et_design.designer import design
from et_design.parameter_file import write_parameters
from et_design.policy import write_policy
from support.scenario_samples import FULL, parsed, refusal, ros_context


def designed(**robot):
    return design(parsed(goal=None, controller=FULL, robot=robot))


def allowed(path, enclave, action):
    """Return the full names that an enclave may use, resolved as SROS2 resolves them."""
    (profile,) = ElementTree.parse(path).findall(f".//enclave[@path='{enclave}']/profiles/profile")
    names = [entry.text for entry in profile.findall(f"*[@{action}='ALLOW']/*")]
    names = [name.replace("~", profile.get("node")) for name in names]
    prefix = profile.get("ns").rstrip("/")
    return {name if name.startswith("/") else f"{prefix}/{name}" for name in names}


@pytest.mark.parametrize(("namespace", "ns"), [("", ""), ("/", ""), ("site/a/", "/site/a")])
def test_each_robot_gets_just_its_own_edges(tmp_path, namespace, ns):
    path = tmp_path / "policy.xml"
    write_policy(designed(diagnostics={"mode": "off"}), path, namespace)
    for name, heard in {"leader": [], "ada": ["leader"], "bo": ["ada"], "cy": ["bo"]}.items():
        said = ["z", "mode"] if name == "leader" else ["z", "mode", "command"]
        assert allowed(path, f"{ns}/{name}", "publish") == {
            *(f"{ns}/{name}/{topic}" for topic in said),
            "/rosout",
            "/parameter_events",
        }
        assert allowed(path, f"{ns}/{name}", "subscribe") == {
            *(f"{ns}/{other}/z" for other in heard),
            f"{ns}/{name}/state",
            f"{ns}/{name}/pause",
            "/clock",
        }
        assert allowed(path, f"{ns}/{name}", "reply") == set()
        assert f"{ns}/{name}/pause" in allowed(path, f"{ns}/et_fleet_operator", "publish")
    assert len(allowed(path, f"{ns}/et_fleet_operator", "publish")) == 4


@pytest.mark.parametrize(("mode", "granted"), [("fleet", True), ("local", False), ("off", False)])
def test_diagnostics_are_granted_only_where_they_are_published(tmp_path, mode, granted):
    path = tmp_path / "policy.xml"
    write_policy(designed(diagnostics={"mode": mode}), path)
    for enclave in ("/leader", "/bo"):
        assert ("/diagnostics" in allowed(path, enclave, "publish")) == granted


def test_a_bad_namespace_is_refused(tmp_path):
    assert "not a ROS namespace" in refusal(write_policy, designed(), tmp_path / "p.xml", "a/*")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.ros
@pytest.mark.parametrize(
    "robot",
    [
        {},
        {"parameter_services": True, "diagnostics": {"mode": "local"}},
        {"sensor": {"topic": "/imu/state"}, "command": {"type": "float64", "topic": "a/b"}},
    ],
)
def test_it_allows_all_that_the_real_nodes_use(tmp_path, robot):
    from et_follower.node import FollowerNode
    from et_leader.node import LeaderNode

    fleet, policy = designed(**robot), tmp_path / "policy.xml"
    write_policy(fleet, policy, "site")
    write_parameters(fleet, tmp_path / "parameters.yaml")
    arguments = ["--ros-args", "--params-file", str(tmp_path / "parameters.yaml")]
    with ros_context() as context:
        options = {"context": context, "namespace": "site", "cli_args": arguments}
        for node in (LeaderNode(**options), FollowerNode("bo", **options)):
            name = node.get_name()
            used = {
                "publish": node.get_publisher_names_and_types_by_node(name, "/site"),
                "subscribe": node.get_subscriber_names_and_types_by_node(name, "/site"),
                "reply": node.get_service_names_and_types_by_node(name, "/site"),
            }
            node.destroy_node()
            assert f"/site/{name}/z" in dict(used["publish"])
            for action, topics in used.items():
                assert set(dict(topics)) <= allowed(policy, f"/site/{name}", action)
