"""Explain why `goal.max_error` is out of reach, and which goal is within reach."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from et_core.errors import InputError
from et_core.formation.settings import FLEET
from et_design import tuning
from et_design.max_error.trials import Trials
from et_design.rounding import round_up
from et_design.tuner import Setting
from et_design.values import initial_errors, started_off
from et_scenario.model import Scenario


def shortfall(scenario: Scenario, excess: float, cause: str) -> str:
    """Return the message for a best design whose error is `excess` times the goal."""
    goal, start = scenario.goal, f"goal.max_error: {scenario.max_error:g} cannot be met"
    assert goal is not None and goal.max_error is not None
    if not math.isfinite(excess):
        return f"{start}, and neither can a larger goal. Every design diverged, {cause}"
    offer = f"{round_up(tuning.OFFER * excess * goal.max_error, 2):g}"
    if goal.tracking_error is not None:
        start += f" with a tracking_error of {goal.tracking_error:g}"
        tracking = round_up((tuning.OFFER * excess) ** 2 * goal.tracking_error, 2)
        offer += f" with a tracking_error of {tracking:g}"
    apart = np.linalg.norm(initial_errors(scenario)[:, scenario.plant.position_states], axis=1)
    if not goal.settling_time and apart.max() > goal.max_error:
        return (
            f"{start}, because a follower starts {apart.max():.3g} from its place: give "
            "goal.settling_time, or leave out simulation.initial_states"
        )
    return f"{start}. The smallest goal within reach is about {offer}, {cause}"


def limit(trials: Trials, closest: Setting) -> str:
    """Remove each limit in turn. Name the one whose removal helps most, and what to do about it."""
    knobs, scenario = trials.candidates.knobs, trials.scenario
    # The closest setting may be too gentle once a limit is gone, so a tight one is tried as well.
    usual = {
        k: v for k, v in closest.items() if k in ("drift", "interval", "copies", "acknowledged")
    }
    tight = usual | {
        k: float(knob.snap(np.array([knob.start / 4]))[0])
        for k, knob in knobs.items()
        if knob.loosens
    }
    cases = trials.worst_cases(closest)
    lossy = scenario.world.loss > 0
    if lossy:  # Any change shifts which packets are lost, so a miss shows only among many seeds.
        cases = [cases[k % len(cases)]._replace(seed=k) for k in range(3 * tuning.SEEDS)]

    def error(changed: Scenario) -> float:
        errors = trials.of(changed).run([closest, tight], cases)[0]
        return float((errors.max(axis=1) if lossy else errors.mean(axis=1)).min())

    left = {}
    for name, lifted in _lifted(scenario):
        with suppress(InputError):  # What the scenario gives may not suit the changed one.
            left[name] = error(lifted)
    least = min(left, key=left.__getitem__, default=None)
    if least is None or not tuning.USUAL_MARGIN * left[least] < error(scenario):
        given = scenario.controller.Q is not None and scenario.controller.R is not None
        least = (
            "the given controller.Q and controller.R: leave them out"
            if given
            else "several causes together: raise the goal, or try a shorter controller.period"
        )
    return least


def _lifted(scenario: Scenario) -> Iterator[tuple[str, Scenario]]:
    """Yield each limit that the scenario has, and the scenario without it."""

    def changed(section: str, **values: Any) -> Scenario:
        return replace(scenario, **{section: replace(getattr(scenario, section), **values)})

    graph, errors = scenario.graph, initial_errors(scenario)
    keys = {
        "delay (world.delay, at each hop)": ("world", "delay", 0),
        "lag (world.actuator_lag)": ("world", "actuator_lag", 0),
        "noise (world.sensor_noise)": ("world", "sensor_noise", 0),
        "loss (world.loss)": ("world", "loss", 0),
        "world.disturbance": ("world", "disturbance", 0),
        "world.model_error": ("world", "model_error", 0),
        "the input limit (controller.max_input)": ("controller", "max_input", None),
        "the speed limit (controller.max_speed)": ("controller", "max_speed", None),
        "the limit on turning (controller.max_turn_rate)": ("controller", "max_turn_rate", None),
    }
    for name, (section, key, none) in keys.items():
        if np.any(getattr(getattr(scenario, section), key)):
            yield f"{name}: raise the goal, or ease that limit", changed(section, **{key: none})
    if (hops := max(graph.hops.values())) > 1:
        name = f"delay along the chain ({hops} hops, each of at least one period)"
        pinned = changed("graph", pinned=graph.followers)
        yield f"{name}: add followers to graph.pinned", started_off(pinned, errors)
    if np.abs(errors).max() > 1e-9:
        yield "the errors at the start: lengthen goal.settling_time", started_off(scenario, 0)
    if graph.frame != FLEET:
        name = f"places that swing round as the leader turns (graph.frame: {graph.frame})"
        cure = "raise the goal, or turn the leader more gently"
        yield f"{name}: {cure}", started_off(changed("graph", frame=FLEET), errors)
