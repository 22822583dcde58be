"""Each law with the gain of a given design, and the knobs that trade its messages for error."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from et_core.config import FleetConfig
from et_core.laws import law_named
from et_design.build import fleet_of
from et_design.network import Network
from et_design.result import Design
from et_design.sampling import (
    longest_stable_step,
    spectral_radius,
    whole_period_range,
    whole_periods,
)
from et_design.thresholds import (
    least_floor,
    with_default_trigger,
    with_relative_threshold,
    with_transient,
)
from et_design.tuner import Knob, Setting
from et_design.values import Draft, Gain, Weighting, heartbeat, initial_errors
from et_design.weighting import weigh
from et_scenario.model import Thresholds

#: The rows of a comparison. Each is a law, except the last, which is `RELAY` with an interval.
PERIODIC, RELAY, PERIODIC_RELAY = "periodic", "relay", "periodic relay"
NAMES = ("theorem1", "theorem2", PERIODIC, RELAY, PERIODIC_RELAY)

_SPAN = 8.0  # The first round makes a threshold up to this many times smaller and larger.


class Inapplicable(Exception):
    """The law cannot be run on this scenario. The message says why."""


@dataclass(frozen=True, eq=False)
class Family:
    """A law with all but its knobs fixed. `given` is set only for the scenario's own law."""

    name: str
    knobs: Mapping[str, Knob]
    draft: Callable[[Setting], Draft]
    given: Setting | None = None

    def fleet(self, setting: Setting) -> FleetConfig:
        return fleet_of(self.draft(setting))


def name_of(design: Design) -> str:
    law = design.fleet.shared.law
    return f"periodic {law}" if law_named(law).relays and design.fleet.leader.interval else law


def as_draft(design: Design) -> Draft:
    shared, controller = design.fleet.shared, design.controller
    assert controller is not None
    weighting = weigh(Network.of(design.scenario.graph), controller)
    controller = replace(controller, Q=shared.Q, R=design.R)
    return Draft(
        design.scenario, weighting, Gain(shared.Q, design.R, shared.Y, shared.K), controller
    )


def family(name: str, design: Design, final_error: float) -> Family:
    """Return the law `name`, with knobs that range well to both sides of that final error."""
    own, draft = name == name_of(design), as_draft(design)
    if not own:
        draft = _switched(draft, RELAY if name == PERIODIC_RELAY else name)
    scale = float(np.abs(design.scenario.simulation.initial_states).max()) or 1.0
    size = max(math.sqrt(final_error / draft.weighting.network.size), 1e-12 * scale)
    longest = _longest_hold(draft)
    if draft.law.theorem:
        return _threshold_family(draft if own else _with_thresholds(draft, size), own)
    period = design.fleet.shared.period
    if name == PERIODIC_RELAY:
        longest = heartbeat(draft.controller) or design.scenario.simulation.duration
    if name == RELAY:
        key, least, most = "drift", size / _SPAN, max(size * _SPAN, scale)
        knob = Knob(math.sqrt(least * most), math.sqrt(most / least), most=10 * most, loosens=1)
    else:
        key, intervals = "interval", whole_period_range(period, longest)
        middle, spread = math.sqrt(period * intervals[-1]), math.sqrt(intervals[-1] / period)
        knob = Knob(middle, 1.2 * spread, values=intervals, loosens=1)
    given = {key: getattr(draft.controller, key)} if own else None
    return Family(name, {key: knob}, lambda setting: _tuned(draft, setting), given)


def _switched(draft: Draft, law: str) -> Draft:
    """Change the law, and restate the weights so that its theorem gives the same Y and K."""
    graph, weighting, R = draft.scenario.graph, draft.weighting, draft.gain.R
    controller = replace(draft.controller, law=law, trigger=Thresholds(), drift=None, interval=None)
    ones = np.ones(weighting.network.size)
    if law_named(law).needs_undirected and not graph.undirected:
        raise Inapplicable("it needs an undirected graph")
    if law_named(law).theorem == 2:
        R, least = R * weighting.alpha, weighting.coupling * weighting.alpha
        weighting = Weighting(weighting.network, ones, 1.0, least)
        controller = replace(
            controller, theta=None, alpha=None, lambda_estimate=least, lambda_margin=None
        )
    elif draft.law.theorem == 2:
        R, alpha = R / weighting.coupling, weighting.coupling
        weighting = Weighting(weighting.network, ones, alpha, 1.0)
        controller = replace(
            controller, theta=ones, alpha=alpha, lambda_estimate=None, lambda_margin=None
        )
    if law_named(law).relays:
        controller = replace(controller, feedback="sensor")
    return Draft(draft.scenario, weighting, replace(draft.gain, R=R), replace(controller, R=R))


def _longest_hold(draft: Draft) -> float:
    """The most whole periods for which a held input leaves the loop stable, in seconds."""
    plant, K, period = draft.scenario.plant, draft.gain.K, draft.controller.period
    assert period is not None
    modes = draft.weighting.network.steering(draft.controller.law).eigenvalues
    if spectral_radius(plant, K, modes, period) >= 1:
        raise Inapplicable(f"with this gain it is unstable at the period of {period:g} s")
    duration, step = draft.scenario.simulation.duration, period
    while step < duration and spectral_radius(plant, K, modes, step) < 1:
        step *= 1.25
    if spectral_radius(plant, K, modes, step) >= 1:
        step = longest_stable_step(plant, K, modes, step)
    return whole_periods(step, period, down=True)


def _with_thresholds(draft: Draft, size: float) -> Draft:
    """Thresholds to start from, for a scenario that has none of this law."""
    draft = with_relative_threshold(draft)
    floor = max(size, least_floor(draft))
    gamma = floor**2 / draft.unit
    start = 0.1 * float(np.abs(initial_errors(draft.scenario)).max())
    fade = 0.9 * draft.scenario.simulation.duration
    return with_default_trigger(with_transient(draft.with_thresholds(gamma=gamma), start, fade))


def _threshold_family(draft: Draft, own: bool) -> Family:
    """Return a theorem's law with knobs for ν, σ, γ and any drift.

    μ and ω are fixed, so the theorem's ρ is too. ν and γ are squares of a threshold.
    """
    trigger, drift = (
        draft.controller.trigger,
        draft.controller.drift if draft.watches_drift else None,
    )
    assert trigger.nu is not None and trigger.sigma is not None and trigger.gamma is not None
    nu, sigma, gamma = float(trigger.nu.max()), float(trigger.sigma.max()), trigger.gamma
    given, start = {"nu": nu, "sigma": sigma, "gamma": gamma}, nu or gamma
    knobs = {
        "nu": Knob(start, _SPAN**2, loosens=1),
        "sigma": Knob(sigma, 2),
        "gamma": Knob(gamma, _SPAN**2, loosens=2),
    }
    if drift is not None:
        given["drift"] = drift
    if drift:
        knobs["drift"] = Knob(drift, _SPAN / 2, loosens=1)
    law = draft.controller.law
    return Family(law, knobs, lambda setting: _tuned(draft, setting), given if own else None)


def _tuned(draft: Draft, setting: Setting) -> Draft:
    """Apply a setting. For a per-follower constant it gives the largest, and ratios are kept."""
    controller, trigger = draft.controller, draft.controller.trigger
    for name in setting.keys() & {"mu", "nu", "sigma"}:
        each = getattr(trigger, name)
        ratios = each / each.max() if each.any() else np.ones_like(each)
        trigger = replace(trigger, **{name: ratios * setting[name]})
    controller = replace(
        controller,
        trigger=replace(trigger, gamma=setting.get("gamma", trigger.gamma)),
        drift=setting.get("drift", controller.drift),
        interval=setting.get("interval", controller.interval),
    )
    return replace(draft, controller=controller)
