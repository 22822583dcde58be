"""Scenarios for the design's tests, and a fleet whose noise works against it."""

import numpy as np
from scipy.linalg import expm

from et_core.followers import Followers
from et_core.leaders import Leaders
from et_core.stamps import nanoseconds
from et_scenario import parse_scenario
from support import scenarios

KINDS = ("stable", "marginal", "unstable")


def example(name, **sections):
    return parse_scenario(scenarios.example(name, **sections), source=f"{name}.yaml")


def random_plant(rng, kind):
    """Up to 6 states and 3 inputs. Some have a stable mode that no input reaches."""
    n = int(rng.integers(1, 7))
    p = int(rng.integers(1 + (n > 3), min(n, 3) + 1))
    A, B = rng.normal(size=(n, n)) / np.sqrt(n), rng.normal(size=(n, p))
    edge = {"stable": -0.3, "marginal": 0.0, "unstable": 0.3}[kind]
    if n > 2 and rng.random() < 0.3:
        A[-1], B[-1] = 0, 0
        A[:-1, :-1] += (edge - np.linalg.eigvals(A[:-1, :-1]).real.max()) * np.eye(n - 1)
        A[-1, -1] = -1.5
    else:
        A += (edge - np.linalg.eigvals(A).real.max()) * np.eye(n)
    return {"A": A.tolist(), "B": B.tolist()}


def random_graph(rng, directed):
    """A random tree from follower 1, with more links that may close cycles, and more pins."""
    count = int(rng.integers(2, 8))
    edges = {(int(rng.integers(1, to)), to) for to in range(2, count + 1)}
    for _ in range(count // 2):
        a, b = (int(each) for each in rng.choice(count, 2, replace=False) + 1)
        if directed or (b, a) not in edges:
            edges.add((a, b))
    pinned = [1, *(i for i in range(2, count + 1) if rng.random() < 0.25)]
    edges = [list(edge) for edge in sorted(edges)]
    return {"followers": count, "edges": edges, "directed": directed, "pinned": pinned}


def random_scenario(seed, law, **sections):
    rng = np.random.default_rng(seed)
    data = {
        "plant": random_plant(rng, KINDS[seed % 3]),
        "graph": random_graph(rng, directed=law != "theorem2" and rng.random() < 0.7),
        "simulation": {"seed": seed, "duration": 20},
        **sections,
    }
    data["controller"] = {"law": law, **data.get("controller", {})}
    return parse_scenario(data, source=f"seed {seed}")


def errors_under_attack(design, duration, aim=None):
    """Σ‖ε‖² at each tick, from rest, with every noise and disturbance at the limit that hurts.

    They push along each follower's error, or along `aim(errors)`. The leader rests at the origin.
    """
    fleet, world = design.fleet, design.scenario.world
    shared, (n, p) = fleet.shared, fleet.shared.B.shape
    flow = expm(np.block([[shared.A, shared.B], [np.zeros((p, n + p))]]) * shared.period)
    A_d, B_d = flow[:n, :n], flow[:n, n:]
    leader, followers = Leaders(shared, [fleet.leader]), Followers(shared, fleet.followers)
    followers.supervisor.start_together(0)
    senders = np.array([sender for sender, _ in fleet.links])
    offsets = design.scenario.graph.offsets
    x, seen = offsets - 1e-9, []
    held = round((fleet.leader.interval or 0) / shared.period) if shared.law == "periodic" else 1
    for tick in range(round(duration / shared.period)):
        errors = offsets - x
        seen.append((errors**2).sum())
        push = (errors if aim is None else aim(errors)) @ B_d
        noise = world.sensor_noise * np.sign(push @ shared.K)
        if (tick - 1) % held == 0 or tick == 0:
            bias = -world.disturbance * np.sign(push)
        now = tick * nanoseconds(shared.period)
        spoken = (leader.tick(now, noise[:1]), 0), (followers.tick(now, x - noise), 1)
        for said, first in spoken:
            for row, robot in enumerate([] if said is None else said[0] + first):
                links = np.flatnonzero(senders == robot)
                if len(links):
                    followers.hear(links, said[1].take(np.full(len(links), row)))
        x = x @ A_d.T + (followers.u + bias) @ B_d.T
    return np.array(seen)
