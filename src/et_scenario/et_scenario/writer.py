"""From a `Scenario` back to YAML."""

from copy import deepcopy
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from et_core.config import LEADER
from et_core.interface import Interface
from et_scenario.files import PathLike, atomic_write
from et_scenario.limits import SCENARIO_FILE
from et_scenario.model import (
    Block,
    Event,
    Graph,
    LeaderTrace,
    LinkSwitch,
    Push,
    Scenario,
    ShapeOrder,
)
from et_scenario.schema import OWN_KEYS, VERSION
from et_scenario.simulation import drawn_states

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def dump_scenario(scenario: Scenario) -> str:
    """Return YAML that reads back as the same scenario, to the last bit."""
    mapping = scenario_mapping(scenario)
    text: str = yaml.dump(
        mapping, Dumper=_DUMPER, sort_keys=False, default_flow_style=None, width=100
    )
    return text


def scenario_mapping(scenario: Scenario) -> dict[str, Any]:
    """Return a copy of the scenario in plain values, as `parse_scenario` takes them."""
    sections = {
        "version": VERSION,
        "plant": _plain(scenario.plant),
        "graph": _graph(scenario.graph),
        "goal": _plain(scenario.goal),
        "controller": _plain(scenario.controller),
        "world": _plain(scenario.world),
        "simulation": _simulation(scenario),
        "robot": _robot(scenario),
    }
    return _given(sections)


def with_trace_beside(scenario: Scenario, path: PathLike) -> Scenario:
    """Save a long trace as a CSV file beside `path`, and return a scenario that refers to it."""
    trace = scenario.simulation.leader_trace
    if trace is None or "file" in trace.source:
        return scenario
    rows = np.array(_trace(trace))
    if rows.size < SCENARIO_FILE.values // 10:
        return scenario
    beside = Path(path).with_suffix(".leader.csv")
    with atomic_write(beside) as file:
        np.savetxt(file, rows, "%.17e", ",")
    source = {"file": beside.name, "time": "0 [s]", "columns": list(range(1, rows.shape[1]))}
    simulation = replace(scenario.simulation, leader_trace=replace(trace, source=source))
    return replace(scenario, simulation=simulation)


def _plain(value: Any) -> Any:
    if isinstance(value, Event):
        return _event(value)
    if isinstance(value, LeaderTrace):
        return _trace(value)
    if is_dataclass(value):
        return _given(
            {member.name: _plain(getattr(value, member.name)) for member in fields(value)}
        )
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(entry) for entry in value] if isinstance(value, tuple) else value


def _given(section: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in section.items() if value not in (None, [], {})}


def _graph(graph: Graph) -> dict[str, Any]:
    offsets = zip(graph.followers, graph.offsets, strict=True)
    section = _plain(graph)
    section["offsets"] = {
        name: offset.tolist()
        for name, offset in offsets
        if offset.any() or np.signbit(offset).any()
    }
    section["frame"] = None if graph.frame == Graph.frame else graph.frame
    section["shapes"] = {
        name: dict(zip(graph.followers, offsets.tolist(), strict=True))
        for name, offsets in graph.shapes.items()
    }
    return _given(section)


def _event(event: Event) -> dict[str, Any]:
    at = float(event.at)
    if isinstance(event, Push):
        return {"at": at, "push": event.robot, "change": event.change.tolist()}
    if isinstance(event, LinkSwitch):
        return {"at": at, "link_up" if event.up else "link_down": list(event.robots)}
    if isinstance(event, Block):
        return {"at": at, "block" if event.blocked else "unblock": event.robot}
    if isinstance(event, ShapeOrder):
        return {"at": at, "shape": event.shape}
    return {"at": at, "restart" if event.running else "stop": event.robot}


def _trace(trace: LeaderTrace) -> Any:
    if "file" in trace.source:
        return deepcopy(dict(trace.source))
    return np.asarray(trace.source.get("rows", np.c_[trace.times, trace.states])).tolist()


def _simulation(scenario: Scenario) -> dict[str, Any]:
    """Return the section. Very many initial states are left out if the seed gives them again."""
    simulation = scenario.simulation
    section: dict[str, Any] = _plain(simulation)
    if simulation.initial_states.size > SCENARIO_FILE.values // 10 and np.array_equal(
        simulation.initial_states, drawn_states(scenario.graph, simulation.seed)
    ):
        del section["initial_states"]
    return section


def _robot(scenario: Scenario) -> dict[str, Any]:
    """Return the section. Its common keys are the leader's, except those that some robot lacks."""
    written = {each: _interface(each) for each in dict.fromkeys(scenario.interfaces.values())}
    common = dict(written[scenario.interfaces[LEADER]])
    for part in common.keys() & OWN_KEYS:
        if isinstance(common[part], dict):
            shared = set(common[part]).intersection(*(each[part] for each in written.values()))
            common[part] = {key: value for key, value in common[part].items() if key in shared}
    if scenario.chooses_qos and not scenario.interfaces[LEADER].qos.acknowledges:
        del common["qos"]["profile"]
    origins = {name: _plain(wiring.drive.origin) for name, wiring in scenario.interfaces.items()}
    each = {name: _own(written[wiring], common) for name, wiring in scenario.interfaces.items()}
    return _given({**common, "origins": _given(origins), "each": _given(each)})


def _interface(interface: Interface) -> dict[str, Any]:
    section: dict[str, Any] = _plain(interface)
    del section["lockstep"]
    kept = ["type", *interface.drive.kind.keys]
    kept += ["starts_at_origin"] * interface.drive.starts_at_origin
    section["drive"] = {key: value for key, value in section["drive"].items() if key in kept}
    return section


def _own(section: dict[str, Any], common: dict[str, Any]) -> dict[str, Any]:
    def differing(value: Any, usual: Any) -> Any:
        if isinstance(value, dict):
            return _given({key: differing(value[key], usual.get(key)) for key in value})
        return None if value == usual else value

    return _given({key: differing(section[key], common[key]) for key in OWN_KEYS})
