"""Each trigger fires just past the paper's threshold, and not just before it."""

from dataclasses import replace

import numpy as np
import pytest
from agents import TRIGGER, shared

from et_core.config import Robot
from et_core.laws import LAWS
from et_core.stamps import SECOND

Z = np.array([[0.3, -0.2], [0.05, 0.4]])
ENGAGED_AT, ELAPSED = 5000 * SECOND, 1.5
TRIGGERS = [TRIGGER, replace(TRIGGER, mu=0.3, nu=2.0, sigma=0.1, theta=0.4)]


def theorem1_radius(z, c, settings):
    decaying = c.nu * np.exp(-c.sigma * ELAPSED)
    return np.sqrt(c.alpha * c.omega * (c.mu / c.theta * z @ settings.Y @ z + decaying + c.gamma))


def theorem2_radius(z, c, settings):
    decaying = c.nu * np.exp(-c.sigma * ELAPSED)
    return (c.mu * z @ settings.Q @ z + decaying + c.gamma) / (2 * c.varpi * np.linalg.norm(z))


@pytest.mark.parametrize(
    ("name", "radius"), [("theorem1", theorem1_radius), ("theorem2", theorem2_radius)]
)
@pytest.mark.parametrize("factors", [(0.999, 1.001), (1.001, 0.999)])
def test_the_threshold_is_the_papers_for_each_follower(name, radius, factors):
    settings = shared(law=name)
    law = LAWS[name](settings, [Robot(name="r", trigger=each) for each in TRIGGERS])
    law.engaged(np.arange(2), ENGAGED_AT)
    sizes = np.array([radius(z, c, settings) for z, c in zip(Z, TRIGGERS, strict=True)]) * factors
    held = Z + sizes[:, None] * [0.6, 0.8]
    fired = law.fires(ENGAGED_AT + int(ELAPSED * SECOND), Z, held, np.zeros(2, int))
    assert fired.tolist() == [factor > 1 for factor in factors]


@pytest.mark.parametrize("name", ["theorem1", "theorem2"])
@pytest.mark.parametrize("mu", [0.0, 0.1])
def test_the_shortcut_never_hides_an_event(name, mu):
    rng = np.random.default_rng(0)
    law = LAWS[name](shared(law=name), [Robot(name="r", trigger=replace(TRIGGER, mu=mu, sigma=5))])
    outcomes = set()
    for tick in range(5000):
        now = tick * SECOND // 100
        if tick % 70 == 30:
            law.engaged(np.arange(1), now)
        z, s = rng.normal(size=(2, 1, 2)) * 10 ** rng.uniform(-4, 0, (2, 1, 1))
        facts = now, z, z + s, np.zeros(1, int)
        outcomes.add((law.calm(*facts), law.fires(*facts).item()))
    assert (True, True) not in outcomes and {(True, False), (False, True)} <= outcomes
