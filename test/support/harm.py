"""A search, in the simulator, for the bang-bang leader that does its followers the most harm."""

from dataclasses import replace

import numpy as np

from et_sim.radio import Radio
from et_sim.simulator import simulate_many


def most_harm(design, seconds, generations, population, seed=0):
    """Return each follower's worst distance over all runs. Each run has its own noise and loss.

    The first leaders are square waves. Later ones are the worst so far, with a stretch of their
    inputs turned round or cut out.
    """
    rng, period = np.random.default_rng(seed), design.fleet.shared.period
    limits = np.array(design.scenario.world.leader_max_input)
    ticks = np.arange(round(seconds / period))
    halves = np.geomspace(2, len(ticks), population)[:, None, None]
    signs = rng.choice([-1, 1], (population, 1, len(limits))) * (-1) ** (ticks[:, None] // halves)
    worst, ranked = np.zeros(len(design.fleet.followers)), []
    for _ in range(generations):
        tables = [np.column_stack([ticks * period, each * limits]) for each in signs]
        runs = [_driven(design, table, seconds, int(rng.integers(2**32))) for table in tables]
        found = np.array([[*t.worst_error_by_robot.values()] for t in simulate_many(runs, 1)])
        worst = np.maximum(worst, found.max(axis=0))
        ranked = sorted([*ranked, *zip(found.max(axis=1), signs, strict=True)], key=lambda r: -r[0])
        signs = [_mutated(ranked[k % 4][1], rng) for k in range(population)]
    return worst


def hold_up_broadcasts(monkeypatch, chance):
    """Make links hold up broadcasts for all of the scenario's `max_outage`, and in order."""
    rng, send = np.random.default_rng(0), Radio.send

    def late(radio, tick, senders, payload):
        usual, outage = radio._lag, radio._ticks(radio._each(lambda s: s.world.max_outage or 0))
        due = tick + usual + outage * (rng.random(len(usual)) < chance)
        radio.free_at = np.maximum(due, getattr(radio, "free_at", 0))
        radio._lag = radio.free_at - tick
        send(radio, tick, senders, payload)
        radio._lag = usual

    monkeypatch.setattr(Radio, "send", late)


def _driven(design, table, seconds, seed):
    simulation = replace(
        design.scenario.simulation,
        leader_input=table,
        leader_trace=None,
        duration=seconds,
        seed=seed,
    )
    return replace(design, scenario=replace(design.scenario, simulation=simulation))


def _mutated(signs, rng):
    signs, first = signs.copy(), rng.integers(len(signs))
    length = int(len(signs) ** rng.random() / 2) + 1
    inputs = slice(None) if rng.random() < 0.6 else rng.integers(signs.shape[1])
    if rng.random() < 0.6:
        signs[first : first + length, inputs] *= -1
    else:
        signs[first:, inputs] = np.roll(signs[first:, inputs], -length, axis=0)
    return signs
