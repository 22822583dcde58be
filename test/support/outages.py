"""Convoys whose links go down while their leader stops dead, turns or reverses."""

from dataclasses import replace

import numpy as np

from et_design.formation.pairs import hearing
from et_scenario import parse_scenario
from support.formations import convoy, tuned
from support.scenarios import changed, designed

SEPARATION, SPEED, DURATION = 0.45, 0.3, 44


def leader(manoeuvre, at, lasting, turn_rate=0.5):
    """It cruises, does `manoeuvre` from time `at`, cruises again, and ends at rest."""
    doing, within = {
        "stop": ([0, 0], 0.05),
        "turn": ([SPEED, turn_rate], 0.2),
        "reverse": ([-SPEED, 0], 0.5),
    }[manoeuvre]
    rows = [[0, 0, 0], [1, SPEED, 0], [at, SPEED, 0], [at + within, *doing]]
    rows += [[at + lasting, *doing], [at + lasting + 1, SPEED, 0], [20, SPEED, 0], [21, 0, 0]]
    return {"duration": DURATION, "leader_input": rows}


def outages(seed, manoeuvre, draws, longest=10, count=3, kind=dict, **sections):
    """Yield one design in many worlds. Half of the outages begin just as the manoeuvre does."""
    random = np.random.default_rng(seed)
    fleet = tuned(kind(convoy(count, simulation=leader(manoeuvre, 6, 3), **sections)))
    design = designed(fleet)
    heard = [(k, robot.name) for robot in design.fleet.followers for k in robot.neighbours]
    links = sorted({tuple(sorted(link)) for link in heard})
    for draw in range(draws):
        at, events = random.uniform(5, 8), []
        for link in random.permutation(links)[: random.integers(len(links)) + 1].tolist():
            start = at + (random.uniform(-0.7, 0.3) if draw % 2 else random.uniform(-4, 4))
            end = start + random.uniform(0.5, longest)
            events += [{"at": start, "link_down": link}, {"at": end, "link_up": link}]
        run = leader(manoeuvre, at, random.uniform(1.5, 4), random.uniform(-0.6, 0.6))
        drawn = changed(fleet, world={"events": events}, simulation={**run, "seed": draw})
        yield replace(design, scenario=parse_scenario(drawn))


def closed_by_followers(trace, graph=None):
    """The furthest that a follower drove towards a robot that was already too near.

    With a `graph`, only the robots that it hears count.
    """
    points = trace.states[:, :, :2]
    toward = points[:-1, None] - points[:-1, :, None]
    gaps = np.linalg.norm(toward, axis=3) + np.eye(points.shape[1])
    steps = (toward * np.diff(points, axis=0)[:, :, None]).sum(axis=3) / gaps
    closed = (steps.clip(0) * (gaps < SEPARATION)).sum(axis=0)
    return (closed * (hearing(graph) if graph else 1))[1:].max()
