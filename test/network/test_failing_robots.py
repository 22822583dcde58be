"""Robots as processes on wall time: killed and restarted, and on a radio that loses and splits."""

import numpy as np
import pytest
from scipy.linalg import expm

from support.wall_fleet import WallFleet

pytestmark = pytest.mark.ros

OFFSET, BIAS, ACTUATOR_TIMEOUT = 0.1, 0.05, 0.5
#: leader → front ⇄ middle → rear. Each follower holds its pendulum aside, so that its error
#: grows whenever it is not in control, and a bias gives the error a steady floor.
SCENARIO = {
    "plant": {"A": [[0, 1], [-9.8, 0]], "B": [[0], [-1]]},
    "graph": {
        "followers": ["front", "middle", "rear"],
        "edges": [["front", "middle"], ["middle", "front"], ["middle", "rear"]],
        "pinned": ["front"],
        "offsets": {name: [OFFSET, 0] for name in ("front", "middle", "rear")},
    },
    "controller": {
        "period": 0.02,
        "Q": [[10, 0], [0, 5]],
        "R": 1,
        "drift": 0.002,
        "trigger": {"mu": 0.01, "omega": 0.001, "nu": 0.0, "sigma": 0.1, "gamma": 1e-3},
        "heartbeat": 0.1,
        "neighbour_timeout": 1.0,
        "leader_timeout": 3.0,
        "sensor_timeout": 1.0,
    },
    "world": {"disturbance": BIAS},
    "robot": {"diagnostics": {"period": 0.1}},
    "simulation": {
        "duration": 900,
        "actuator_timeout": ACTUATOR_TIMEOUT,
        "initial_states": [[0.1, 0], [0.2, 0], [0.2, 0], [0.2, 0]],
    },
}
#: A pendulum that is let go from its offset errs by at most this much: ω = √9.8.
FREE_SWING = (1 + 9.8) * OFFSET**2
SETTLED = FREE_SWING / 100
#: Three such, with room for the transients of engaging again.
BOUNDED = 10 * 3 * FREE_SWING


def settle(fleet):
    """Start the fleet, wait until its error has stopped falling, and return that."""
    fleet.start_all()
    fleet.wait_for_tracking()
    errors = [np.inf]

    def steady():
        errors.append(fleet.next_error(1.0))
        return errors[-2] / 2 < errors[-1] < SETTLED

    fleet.wait(steady, "the error to settle")
    return errors[-1]


def recover(fleet, earlier, since):
    """The error must have left its earlier level, stayed bounded, and come back."""
    fleet.wait_for_tracking()
    fleet.wait(lambda: fleet.next_error(1.0) < 1.5 * earlier, f"the earlier error, {earlier}")
    assert 10 * earlier < fleet.error(since) < BOUNDED


def wait_for_silence(fleet, listener, sender):
    """Wait until the listener's diagnostics and its log both say that the sender is gone."""

    def reported():
        link = fleet.health(listener)["neighbours"][sender]
        return "heartbeats have stopped" in link["trouble"] and link["age"] > 1.0

    fleet.wait(reported, f"{listener} to report {sender}")
    warning = f"neighbour {sender}: dropped: its heartbeats have stopped"
    fleet.wait(lambda: warning in fleet.nodes[listener].log, f"{listener}'s warning")


def torques(fleet, name, since):
    """Return the input that moved the robot from each true state to the next."""
    times, x = fleet.truth(since)
    plant, own = fleet.design.scenario.plant, x[:, fleet.names.index(name)]
    flows = [expm(np.block([[plant.A, plant.B], [np.zeros(3)]]) * dt) for dt in np.diff(times)]
    moves = zip(flows, own, own[1:], strict=False)
    return np.array([(b - flow[:2, :2] @ a)[1] / flow[1, 2] for flow, a, b in moves])


def test_a_middle_follower_and_then_the_leader_are_killed_and_restarted(
    tmp_path, over_udp, processes
):
    fleet = WallFleet(SCENARIO, tmp_path, processes)
    earlier, killed_at = settle(fleet), fleet.now

    fleet.kill("middle")
    fleet.wait_for_states(leader="tracking", front="degraded", rear="safe")
    wait_for_silence(fleet, "front", "middle")
    wait_for_silence(fleet, "rear", "middle")

    def limp():
        u = torques(fleet, "middle", fleet.now - 0.3)
        return len(u) and np.abs(u).max() <= BIAS

    fleet.wait(limp, "the actuator to time out")
    assert np.abs(torques(fleet, "middle", killed_at - 1.0)).max() > 10 * BIAS
    fleet.start("middle")
    recover(fleet, earlier, killed_at)

    killed_at = fleet.now
    fleet.kill("leader")
    fleet.wait_for_states(front="safe", middle="safe", rear="safe")
    wait_for_silence(fleet, "front", "leader")
    fleet.wait(lambda: fleet.health("rear")["leader_age"] > 1.0, "the leader's data to age")
    fleet.wait(lambda: fleet.error(killed_at) > FREE_SWING, "the followers to let go")
    fleet.start("leader")
    recover(fleet, earlier, killed_at)


@pytest.mark.netns
def test_the_fleet_rides_out_packet_loss_and_a_partition(tmp_path, network, processes):
    fleet = WallFleet(SCENARIO, tmp_path, processes, network)
    earlier, since = settle(fleet), fleet.now

    def missed():
        return fleet.health("rear")["neighbours"]["middle"]["missed"]

    before = missed()
    network.lose(0.2)
    fleet.wait(lambda: missed() >= before + 3, "broadcasts to be lost")
    fleet.wait(lambda: network.count("lost")["packets"] >= 3, "packets to be dropped")
    fleet.wait(lambda: fleet.next_error(1.0) < SETTLED, "tracking despite the loss")

    # No other path, such as shared memory, joins the hosts: or these would go on tracking.
    network.partition("middle", "rear")
    fleet.wait_for_states(leader="tracking", front="degraded", middle="safe", rear="safe")
    wait_for_silence(fleet, "middle", "front")
    fleet.wait(lambda: fleet.error(since) > FREE_SWING, "the followers to let go")
    fleet.wait(lambda: not fleet.health("rear")["sensor_trouble"], "a sensor that is spared")

    network.heal()  # The loss stays.
    recover(fleet, earlier, since)
