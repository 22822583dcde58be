"""`et-fleet run`, end to end."""

import json
import os
import signal

import numpy as np
import psutil
import pytest

from et_sim.simulator import simulate
from support.driven import tuned_carts, weaving
from support.processes import ET_FLEET, et_fleet_json, wait_until
from support.scenarios import changed, designed, example, localised, small, written

pytestmark = pytest.mark.ros

FAULTS = {
    "sensor_noise": 1e-4,
    "disturbance": 0.01,
    "delay": 0.02,
    "loss": 0.2,
    "events": [
        {"at": 0.3, "stop": 2},
        {"at": 1.0, "restart": 2},
        {"at": 1.2, "push": 1, "change": [0.2, 0]},
        {"at": 1.5, "link_down": [1, 2]},
        {"at": 1.8, "link_up": [1, 2]},
    ],
}
BRIEF = {"duration": 2}
FLEETS = {
    "faults": small(world=FAULTS, simulation=BRIEF),
    "theorem2, open loop": small(
        graph={"directed": False},
        controller={
            "law": "theorem2",
            "feedback": "model",
            "theta": None,
            "alpha": None,
            "drift": None,
            "R": 0.1,
        },
        simulation={**BRIEF, "dynamics": "linear"},
    ),
    "relay": small(
        controller={"law": "relay", "predictor": "pendulum"}, world=FAULTS, simulation=BRIEF
    ),
    "periodic": small(controller={"law": "periodic", "interval": 0.03}, simulation=BRIEF),
    "self-triggered": example(
        "paper-4",
        graph={"followers": 3, "pinned": [1, 3]},
        controller={"period": 0.01},
        simulation={**BRIEF, "initial_states": None},
    ),
    "driven": tuned_carts(simulation={"leader_trace": weaving(3)}),
    "pose": small(robot={"sensor": {"type": "pose", "fields": ["yaw", "z"]}}, simulation=BRIEF),
    "tf, played as a pose": localised(),
    "formation": example(
        "formation", simulation=BRIEF, robot={"command": {"type": "twist_stamped"}}
    ),
}


def assert_as_simulated(figures, mapping):
    wanted = simulate(designed(mapping)).figures()
    for key in ("messages_by_reason", "packets", "bytes"):
        assert figures[key] == wanted[key]
    for key in ("final_error", "integral_error"):
        assert figures[key] == pytest.approx(wanted[key], rel=1e-5)


def watched(bench, path, *options):
    """The command that runs a fleet where the bench can see it."""
    where = ["--domain", os.environ["ROS_DOMAIN_ID"], "--namespace", bench.namespace]
    return [*ET_FLEET, "run", path, "--json", *where, *options]


@pytest.mark.parametrize("name", FLEETS)
def test_the_nodes_do_what_the_simulator_does(tmp_path, name):
    assert_as_simulated(et_fleet_json("run", written(FLEETS[name], tmp_path)), FLEETS[name])


@pytest.mark.slow
def test_followers_hear_only_their_neighbours_and_an_outsider_counts_the_same(
    bench, processes, tmp_path
):
    from et_msgs.msg import Broadcast

    from et_agent.qos import LOCKSTEP_BROADCASTS

    graph = {"followers": 4, "edges": [[1, 2], [2, 3], [3, 1], [2, 4]], "pinned": [1, 4]}
    heard = {
        1: {"leader", "follower_3"},
        2: {"follower_1"},
        3: {"follower_2"},
        4: {"leader", "follower_2"},
    }
    names = ["leader", *(f"follower_{k}" for k in heard)]
    counted = [bench.collect(Broadcast, f"{name}/z", LOCKSTEP_BROADCASTS) for name in names]
    mapping = small(
        graph=graph, controller={"theta": None, "alpha": None}, simulation={"duration": 3}
    )
    run = processes.start(watched(bench, written(mapping, tmp_path), "--realtime"))

    def subscriptions(node):
        if (node, bench.namespace) not in bench.probe.get_node_names_and_namespaces():
            return set()
        found = bench.probe.get_subscriber_names_and_types_by_node(node, bench.namespace)
        return {topic.removeprefix(f"{bench.namespace}/") for topic, _ in found}

    # Once the last node has spoken, every subscription has been made.
    bench.spin_until(lambda: all(counted), "every robot's first broadcast")
    bench.spin_until(lambda: len(subscriptions("follower_4")) >= 4, "the graph")
    for k, neighbours in heard.items():
        wanted = {f"follower_{k}/joint_states", f"follower_{k}/pause"}
        wanted |= {f"{name}/z" for name in neighbours}
        assert subscriptions(f"follower_{k}") == wanted
    assert subscriptions("leader") == {"leader/joint_states", "leader/pause"}

    bench.spin_until(lambda: run.poll() is not None, "the end of the run")
    figures = json.loads(run.output)
    bench.spin_until(
        lambda: sum(map(len, counted)) >= figures["messages"], "the last broadcasts", 20
    )
    assert sum(map(len, counted)) == figures["messages"] > 100
    assert figures["real_time_factor"] < 1.05


@pytest.mark.slow
def test_an_unstable_plant_with_two_inputs_on_a_graph_with_cycles_keeps_its_bound(tmp_path):
    A = [[0.2, 1, 0], [0, 0, 1], [0, -2, 0.1]]
    mapping = {
        "plant": {"A": A, "B": [[1, 0], [0, 0], [0, 1]]},
        "graph": {"followers": 4, "edges": [[1, 2], [2, 3], [3, 1], [3, 4], [4, 2]], "pinned": [1]},
        "goal": {"tracking_error": 1e-3},
        "controller": {"period": 0.02},
        "simulation": {"duration": 20},
    }
    assert np.linalg.eigvals(A).real.min() > 0
    figures = et_fleet_json("run", written(mapping, tmp_path))
    assert 0 < figures["final_error"] <= figures["delta_certified"] <= 1e-3
    assert figures["messages"] < 5 * 1000 / 2


@pytest.mark.slow
def test_a_stalled_node_changes_nothing_but_the_time_taken(bench, processes, tmp_path):
    from et_msgs.msg import State

    from et_agent.qos import NEWEST

    mapping = FLEETS["faults"]
    truth = bench.collect(State, "plant/truth", NEWEST)
    run = processes.start(watched(bench, written(mapping, tmp_path), "--processes", "--realtime"))
    bench.spin_until(lambda: len(truth) > 5, "the run to be under way")
    robots = run.descendants()
    assert len(robots) == 4
    robots[-1].suspend()
    # Hold it for well past the sensor timeout, by a timer of the bench's own.
    beats = []
    bench.probe.create_timer(0.1, lambda: beats.append(len(truth)))
    bench.spin_until(lambda: len(beats) > 8 and beats[-1] == beats[-8], "the plant to wait")
    assert run.poll() is None
    robots[-1].resume()
    assert run.wait(120) == 0
    assert_as_simulated(json.loads(run.output), mapping)


@pytest.mark.slow
def test_two_runs_at_once_do_not_hear_each_other(processes, tmp_path):
    mappings = [small(simulation={"duration": 2, "seed": seed}) for seed in (1, 2)]
    paths = [written(mapping, tmp_path, f"{k}.yaml") for k, mapping in enumerate(mappings)]
    runs = [processes.start([*ET_FLEET, "run", path, "--json", "--realtime"]) for path in paths]
    for run, mapping in zip(runs, mappings, strict=True):
        assert run.wait(120) == 0
        assert_as_simulated(json.loads(run.output), mapping)


def under_way(bench, processes, tmp_path, *options):
    from et_msgs.msg import Broadcast

    path = written(changed(small(), simulation={"duration": 3600}), tmp_path)
    heard = bench.collect(Broadcast, "follower_3/z")
    run = processes.start(watched(bench, path, "--report", tmp_path / "report.html", *options))
    bench.spin_until(lambda: len(heard) > 3, "the run to be under way")
    return run, run.descendants()


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--processes"]])
def test_ctrl_c_leaves_no_traceback_no_process_and_no_file(bench, processes, tmp_path, options):
    run, children = under_way(bench, processes, tmp_path, *options)
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait(120) == 130
    assert "interrupted" in run.log and "Traceback" not in run.log and run.output == ""
    assert all(map(gone, children)) and not (tmp_path / "report.html").exists()


@pytest.mark.slow
def test_a_robots_death_ends_the_run_and_is_named(bench, processes, tmp_path):
    run, children = under_way(bench, processes, tmp_path, "--processes")
    next(child for child in children if "__node:=follower_2" in child.cmdline()).kill()
    assert run.wait(120) == 1
    assert "follower_2 ended early" in run.log and all(map(gone, children))


@pytest.mark.slow
def test_the_robots_end_even_if_the_run_is_killed_outright(bench, processes, tmp_path):
    run, children = under_way(bench, processes, tmp_path, "--processes")
    run.kill()
    assert len(children) == 4 and wait_until(lambda: all(map(gone, children)), "the robots to end")
