"""One robot's controller, with no ROS. The faults that involve ROS are in test/nodes."""

import math

import numpy as np
import pytest
from agents import MS, PENDULUM, follower, message, shared
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from et_core.agent import LeaderAgent
from et_core.broadcasts import Reason
from et_core.config import Robot
from et_core.supervisor import Mode

REST = np.zeros(2)


def test_it_shakes_hands_until_it_has_heard_every_neighbour():
    agent = follower(("leader", "other"), safe_command=np.array([0.25]))
    hello = agent.sample(0, REST)
    assert (hello.message.reason, hello.message.u, hello.u) == (Reason.HANDSHAKE, [0.25], [0.25])
    agent.receive("leader", message(agent.shared, 0, (0.1, 0)))
    assert agent.sample(10 * MS, REST).u == [0.25]
    assert agent.mode == Mode.WAITING
    agent.receive("other", message(agent.shared, 10 * MS, (0.1, 0)))
    tick = agent.sample(20 * MS, REST)
    assert (agent.mode, tick.message.reason) == (Mode.TRACKING, Reason.ENGAGE)
    assert tick.u == pytest.approx(-agent.shared.K @ agent.z)


def test_a_neighbour_that_never_comes_is_given_up():
    agent = follower(("leader", "absent"))
    modes = []
    for ms in range(0, 700, 10):
        agent.receive("leader", message(agent.shared, ms * MS))
        agent.sample(ms * MS, REST)
        modes.append(agent.mode)
    assert modes == [Mode.WAITING] * 56 + [Mode.DEGRADED] * 14
    assert agent.trouble_with("absent") == "never heard"


def test_a_broadcast_counts_from_the_tick_after_its_stamp_whenever_it_arrives():
    def inputs(early):
        agent, commands = follower(), []
        for ms in range(0, 50, 10):
            news = message(agent.shared, ms * MS, (ms / 100, 0))
            if early:
                agent.receive("leader", news)
            commands.append(agent.sample(ms * MS, REST).u[0])
            agent.receive("leader", news)
        return commands

    assert inputs(early=True) == inputs(early=False) != [0] * 5


def test_the_broadcast_carries_the_saturated_input():
    agent = follower(max_input=np.array([0.5]))
    agent.receive("leader", message(agent.shared, 0, (1, 0)))
    tick = agent.sample(10 * MS, REST)
    assert tick.u.tolist() == tick.message.u == [-0.5]


def test_a_sensor_faster_than_the_period_is_thinned_and_a_slow_one_counts_overruns():
    fast, jittery, slow = follower(), follower(), follower()
    assert sum(fast.sample(ms * MS, REST) is not None for ms in range(1000)) == 101
    assert all(jittery.sample((10 * k + 4 * (k % 2)) * MS, REST) for k in range(100))
    assert all(slow.sample(20 * k * MS, REST) for k in range(100))
    assert (fast.overruns, jittery.overruns, slow.overruns) == (0, 0, 99)


def test_a_neighbours_angle_is_taken_the_short_way_round():
    agent = follower(A=np.array([[0.0, 1], [0, 0]]), angles=(0,))
    agent.receive("leader", message(agent.shared, 0, (-3.13, 0)))
    agent.sample(10 * MS, np.array([3.13, 0]))
    assert agent.z == pytest.approx([math.tau - 6.26, 0])


def test_a_fresh_echo_does_not_stand_in_for_the_leader():
    """In a cycle, a neighbour goes on talking after the leader has died."""
    agent, modes = follower(("other",)), []
    for ms in range(0, 1200, 10):
        agent.receive("other", message(agent.shared, ms * MS, leader_stamp=0))
        agent.sample(ms * MS, REST)
        modes.append(agent.mode)
    assert (modes[100], modes[101], modes[-1]) == (Mode.TRACKING, Mode.SAFE, Mode.SAFE)


def test_the_leader_speaks_only_when_it_leaves_its_prediction():
    settings = shared(heartbeat=0, neighbour_timeout=None, leader_timeout=None)
    agent = LeaderAgent(settings, Robot(name="leader", drift=0.01), boot_id=0)
    step, x, spoke = expm(PENDULUM["A"] * 0.01), np.array([0.3, 0]), {}
    for k in range(200):
        if said := agent.sample(10 * k * MS, x).message:
            spoke[k] = said.reason
        x = step @ x + (k == 99) * np.array([0, 0.02])
    assert spoke == {0: Reason.HANDSHAKE, 100: Reason.DRIFT}


def test_open_loop_uses_no_sensor_and_no_neighbours_state_after_the_handshake():
    def inputs(garbage):
        agent, commands = follower(("other",), drift=None, feedback="model"), []
        agent.receive("other", message(agent.shared, 0, (0.1, 0), reason=int(Reason.ENGAGE)))
        agent.sample(10 * MS, REST)
        for ms in range(20, 500, 10):
            lies = {"x": (garbage, garbage), "u": (garbage,), "z": (ms / 1000, 0)}
            agent.receive("other", message(agent.shared, ms * MS, **lies))
            commands.append(agent.sample(ms * MS, np.full(2, garbage)).u[0])
        return commands

    assert inputs(0.0) == inputs(9.0)
    assert len(set(inputs(0.0))) > 5


NUMBERS = st.one_of(st.floats(-2, 2), st.floats(), st.sampled_from([9e99, -9e99]))
STAMPS = st.one_of(
    st.integers(-30, 30).map(lambda k: ("near", 10 * k * MS)),
    st.integers(-(10**10), 10**10).map(lambda lead: ("near", lead)),
    st.integers(-5, 2**31 * 10**9).map(lambda stamp: ("at", stamp)),
)


def vectors(size):
    return st.one_of(*[st.tuples(*[NUMBERS] * size)] * 5, st.lists(NUMBERS, max_size=3).map(tuple))


STEPS = st.one_of(
    st.tuples(st.just("sample"), st.just(("near", 10 * MS)), st.tuples(*[st.floats(-2, 2)] * 2)),
    st.tuples(st.just("sample"), STAMPS, vectors(2)),
    st.tuples(st.sampled_from(["halt", "repeat"]), STAMPS, st.none()),
    st.tuples(
        st.sampled_from(["leader", "other"]),
        st.one_of(st.just(("near", 0)), STAMPS),
        st.fixed_dictionaries(
            {"x": vectors(2)},
            optional={
                "z": vectors(2),
                "u": vectors(1),
                "leader_x": vectors(2),
                "cut_off": st.booleans(),
                "reason": st.integers(0, 9),
                "boot_id": st.integers(0, 2),
                "sequence": st.integers(0, 2**32 - 1),
                "leader_stamp": st.integers(0, 2**31 * 10**9),
            },
        ),
    ),
)
SETTINGS = [
    {},
    {"law": "theorem2", "feedback": "model"},
    {"law": "periodic", "angles": (0,)},
    {"law": "relay", "predictor": "pendulum"},
    {"law": "relay", "A": np.array([[0.0, 1], [9e4, 0]]), "max_input": None},
    {"A": np.array([[0.0, 1], [9e4, 0]]), "heartbeat": 0, "neighbour_timeout": None},
]


@pytest.mark.parametrize("changes", SETTINGS)
@settings(max_examples=60)
@given(steps=st.lists(STEPS, min_size=20, max_size=60))
def test_whatever_it_is_given_it_commands_and_says_only_finite_values(changes, steps):
    agent = follower(("leader", "other"), **({"max_input": np.array([3.0])} | changes))
    limit = math.inf if agent.shared.max_input is None else 3
    now, history = 10**12, [(name, message(agent.shared, 10**12)) for name in agent.inboxes]
    for each in history:
        agent.receive(*each)
    now += 10 * MS
    assert agent.sample(now, REST).message.reason == Reason.ENGAGE
    for kind, (mode, offset), payload in steps:
        stamp, tick = now + offset if mode == "near" else offset, None
        if kind == "sample":
            with np.errstate(all="ignore"):
                tick = agent.sample(stamp, np.array(payload, float))
            now = agent.now
        elif kind == "halt":
            tick = agent.halt()
        elif kind == "repeat":
            agent.receive(*history[offset % len(history)])
        else:
            history.append((kind, message(agent.shared, stamp, **payload)))
            agent.receive(*history[-1])
        if tick is not None:
            assert math.isfinite(tick.u[0]) and abs(tick.u[0]) <= limit
        if tick is not None and (said := tick.message):
            assert np.isfinite([*said.z, *said.x, *said.u, *said.leader_x]).all()
            assert abs(said.u[0]) <= limit
