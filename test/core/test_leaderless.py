"""No follower moves without fresh word from the leader's node, whatever happens to the fleet."""

import random

import numpy as np
import pytest
from agents import MS, TRIGGER, shared

from et_core.agent import FollowerAgent, LeaderAgent
from et_core.config import Robot
from et_core.laws import LAWS

SAFE, PERIOD, TIMEOUT = 0.125, 20 * MS, 600 * MS
LONGEST_DELAY = 15  # Periods.
STATE = np.array([0.03, 0])
GRAPHS = {
    "chain": {"a": ("leader",), "b": ("a",), "c": ("b",)},
    "tree": {"a": ("leader",), "b": ("a",), "c": ("a",), "d": ("leader",)},
    "ring": {"a": ("leader", "c"), "b": ("a",), "c": ("b",)},
    "two-way": {"a": ("leader", "b"), "b": ("a", "c"), "c": ("b", "leader")},
}
EVENTS = ("start", "start", "kill", "stop", "stall", "jump", "pause", "resume", "weather")


class Fleet:
    """Real agents, and beside them a record of what has truly reached each from the leader.

    The record travels with each message, and trusts none of the message's stamps.
    """

    def __init__(self, law, graph, seed, heartbeat=0.1, copies=1, apart=False):
        timeouts = {} if heartbeat else {"neighbour_timeout": None, "leader_timeout": None}
        self.shared = shared(
            **{"neighbour_timeout": 0.35, "leader_timeout": TIMEOUT / 1e9} | timeouts,
            law=law,
            period=PERIOD / 1e9,
            heartbeat=heartbeat,
            sensor_timeout=0.1,
            safe_command=np.array([SAFE]),
        )
        self.graph, self.dice = {"leader": (), **graph}, random.Random(seed)
        self.more = {"copies": copies} if copies > 1 else {}
        self.now, self.loss, self.longest_delay = 100_000 * MS, 0.0, 0
        #: With clocks `apart`, how far each is ahead. A clock that is measured over a slow link
        #: makes news look fresher than it is, by that link's delay.
        self.ahead = {name: self.dice.randrange(10**13) for name in self.graph} if apart else None
        self.timeout = TIMEOUT + apart * len(graph) * LONGEST_DELAY * PERIOD
        self.agents, self.stalls, self.latched, self.in_flight = {}, {}, {}, []
        self.words, self.told_to_pause, self.held, self.moves = {}, {}, set(), 0

    def start(self, name):
        robot = Robot(
            name=name, neighbours=self.graph[name], drift=0.5, trigger=TRIGGER, **self.more
        )
        kind = LeaderAgent if name == "leader" else FollowerAgent
        self.agents[name] = kind(self.shared, robot, self.dice.getrandbits(32))
        self.words[name], self.told_to_pause[name] = frozenset(), 0
        self.held.discard(name)
        for sender in self.graph[name]:
            if sender in self.latched:
                self.in_flight.append((self.now, sender, name, *self.latched[sender]))

    def happen(self, event, name):
        agent = self.agents.get(name)
        if event == "start":
            self.start(name)
        elif event == "jump" and self.ahead:
            self.ahead[name] += self.dice.choice([-5000, -500, -80, 80, 500, 5000]) * MS
        elif event == "jump":
            self.now += self.dice.choice([150, 500, 5000, -5000]) * MS
            self.told_to_pause = dict.fromkeys(self.graph, 0)
        elif event == "weather":
            self.loss, self.longest_delay = self.dice.choice(
                [(0, 0), (0.3, 4), (0.7, LONGEST_DELAY)]
            )
        elif agent is None:
            return
        elif event in ("pause", "resume"):
            agent.pause(event == "pause")
            (self.held.add if event == "pause" else self.held.discard)(name)
        else:
            if event != "kill":
                self.send(name, agent.halt().message, news=False)
            self.stalls[name] = self.dice.randrange(25)
            if event != "stall":
                del self.agents[name]
                self.latched.pop(name, None)

    def send(self, name, message, news=True):
        if message is None:
            return
        if name == "leader" and news:
            self.words[name] = frozenset([(self.now, name in self.held)])
        self.latched[name] = message, self.words[name]
        for listener in (each for each, heard in self.graph.items() if name in heard):
            if self.dice.random() >= self.loss:
                due = self.now + self.dice.randint(0, self.longest_delay) * PERIOD
                self.in_flight.append((due, name, listener, *self.latched[name]))

    def step(self):
        self.now += PERIOD
        flying, self.in_flight = self.in_flight, []
        for parcel in flying:
            due, sender, listener, message, words = parcel
            if self.now < due < self.now + 1000 * MS:
                self.in_flight.append(parcel)
            elif listener in self.agents:
                self.agents[listener].receive(sender, message, self.ahead and self.now)
                self.words[listener] |= words
                stamp, pause = max(words, default=(0, False))
                ticked = not self.ahead and stamp <= self.agents[listener].now < self.now
                if pause and message.paused and ticked:
                    self.told_to_pause[listener] = max(stamp, self.told_to_pause[listener])
        commands = {}
        for name, agent in self.agents.items():
            self.stalls[name] = self.stalls.get(name, 0) - 1
            stamp = self.now + (self.ahead[name] if self.ahead else 0)
            if self.stalls[name] < 0 and (
                tick := agent.sample(stamp, STATE, self.ahead and self.now)
            ):
                self.send(name, tick.message)
                commands[name] = tick.u[0]
        moving = {name for name, u in commands.items() if u != SAFE} - {"leader"}
        self.moves += len(moving)
        for name in moving:
            assert name not in self.held
            orders = [stamp for stamp, pause in self.words[name] if not pause]
            assert any(self.is_fresh(at) and at > self.told_to_pause[name] for at in orders), name
        return moving

    def is_fresh(self, stamp):
        return not self.shared.heartbeat or 0 <= self.now - stamp <= self.timeout

    def run(self, ticks):
        return [self.step() for _ in range(ticks)][-1]


def play(law, graph, seed, events=EVENTS, **settings):
    fleet = Fleet(law, GRAPHS[graph], seed, **settings)
    names = [*fleet.graph]
    for name in fleet.dice.sample(names, len(names) - seed % 2):
        fleet.start(name)
        fleet.run(fleet.dice.choice([1, 5]))
    for _ in range(16):
        fleet.happen(fleet.dice.choice(events), fleet.dice.choice([*names, "leader"]))
        fleet.run(fleet.dice.choice([1, 1, 3, 8, 40]))
    return fleet


@pytest.mark.slow
@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("law", LAWS)
def test_a_follower_moves_only_on_fresh_data_from_the_leader(law, graph):
    fleets = [
        play(law, graph, seed, heartbeat=0.1 * (seed != 3), copies=1 + seed % 3)
        for seed in range(6)
    ]
    assert sum(fleet.moves for fleet in fleets) > 100


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("law", ["relay", "theorem1"])
def test_so_it_does_with_clocks_that_are_hours_apart_and_are_set(law, graph):
    fleets = [play(law, graph, seed, apart=True) for seed in range(2)]
    assert sum(fleet.moves for fleet in fleets) > 20
    for fleet in fleets:  # Whatever has happened, it all works again, and a pause holds everyone.
        fleet.loss = fleet.longest_delay = 0
        for name in fleet.graph:
            fleet.happen("resume" if name in fleet.agents else "start", name)
        assert fleet.run(60) == {*GRAPHS[graph]}
        fleet.happen("pause", "leader")
        assert (fleet.run(10), modes(fleet)) == (set(), {"PAUSED"})


def started(law, graph, seed=0, **settings):
    fleet = Fleet(law, GRAPHS[graph], seed, **settings)
    for name in fleet.graph:
        fleet.start(name)
    assert fleet.run(6) == {*GRAPHS[graph]}
    return fleet


def modes(fleet):
    return {agent.mode.name for agent in fleet.agents.values()}


@pytest.mark.parametrize("graph", ["chain", "ring", "two-way"])
@pytest.mark.parametrize("law", LAWS)
def test_a_pause_crosses_lossy_links_at_once_and_outlasts_restarts(law, graph):
    fleet = started(law, graph, heartbeat=0)
    fleet.loss, fleet.longest_delay = 0.2, 3
    fleet.happen("pause", "leader")
    assert (fleet.run(15), modes(fleet)) == (set(), {"PAUSED"})
    moves = fleet.moves
    for event, name in ("start", "b"), ("stall", "a"), ("start", "c"), ("stall", "leader"):
        fleet.happen(event, name)
        fleet.run(30)
    assert (fleet.moves, modes(fleet)) == (moves, {"PAUSED"})
    assert not any(agent.troubles() for agent in fleet.agents.values())
    fleet.happen("resume", "leader")
    assert (fleet.run(20), modes(fleet)) == ({*GRAPHS[graph]}, {"TRACKING"})


@pytest.mark.parametrize("law", LAWS)
def test_those_behind_a_paused_follower_wait_for_it_and_still_hear_the_fleets_pause(law):
    fleet = started(law, "chain")
    fleet.happen("pause", "b")
    assert fleet.run(3) == {"a"}
    assert fleet.agents["c"].troubles()[0].startswith("waits for b: b has stopped, is paused")
    fleet.happen("pause", "leader")
    fleet.happen("resume", "b")
    assert (fleet.run(5), modes(fleet)) == (set(), {"PAUSED"})
    fleet.happen("resume", "leader")
    assert fleet.run(15) == {"a", "b", "c"}


@pytest.mark.parametrize("law", LAWS)
def test_with_no_leader_all_stand_still_and_say_whom_they_wait_for(law):
    fleet = Fleet(law, GRAPHS["chain"], 0)
    for name in "abc":
        fleet.start(name)
    fleet.run(50)
    said = [agent.troubles()[0].partition(":")[0] for agent in fleet.agents.values()]
    assert (fleet.moves, said) == (0, ["waits for leader", "waits for a", "waits for b"])


@pytest.mark.parametrize("law", LAWS)
def test_a_stall_after_the_leader_has_stopped_moves_no_one(law):
    fleet = started(law, "chain", copies=3)
    fleet.happen("stop", "leader")
    fleet.run(4)
    moves = fleet.moves
    for name in "abc":
        fleet.happen("stall", name)
        fleet.run(30)
    assert fleet.moves == moves
