"""From a file or a mapping to a checked `Scenario`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from et_core.prediction import PREDICTORS
from et_scenario.controller import check_full, check_given_gain, check_law_fits, read_controller
from et_scenario.files import PathLike
from et_scenario.formation import check_formation, started_in_frame
from et_scenario.graph import read_graph
from et_scenario.leader_limits import with_leader_limits
from et_scenario.limits import SCENARIO_FILE
from et_scenario.mistake import Mistake, blamed_on, reported
from et_scenario.model import Goal, Plant, Scenario
from et_scenario.origins import with_origins_at_places
from et_scenario.plant import check_offsets
from et_scenario.robot import check_alike, read_interfaces
from et_scenario.shorthand import expanded
from et_scenario.simulation import read_simulation
from et_scenario.validation import validated
from et_scenario.world import check_wind, read_world
from et_scenario.yaml_file import read_yaml


def load_scenario(path: PathLike) -> Scenario:
    """Read a scenario file, and check it.

    Parameters
    ----------
    path : str or Path
        The YAML file.

    Returns
    -------
    Scenario
        The checked scenario.

    Raises
    ------
    InputError
        If the file is wrong. The message names the file, the line, the key and what to do.

    Examples
    --------
    >>> from et_bringup.resources import examples_dir
    >>> et_fleet.load_scenario(examples_dir() / "minimal.yaml").names
    ('leader', 'ada', 'bo', 'cy', 'di')
    """
    document = read_yaml(path, SCENARIO_FILE)
    with reported(str(path), document.lines):
        return _scenario(validated(document.value), str(path), Path(path).parent)


def parse_scenario(mapping: Mapping[str, Any], source: str = "scenario") -> Scenario:
    """Check a mapping with the keys of a scenario file. `source` names it in messages.

    It may hold NumPy arrays, NumPy scalars and tuples. A key set to None counts as left out.
    The path of a trace or a model is relative to the working folder.
    """
    with reported(source, {}):
        return _scenario(validated(_with_plain_path(mapping)), source, Path())


def _with_plain_path(mapping: Any) -> Any:
    section = mapping.get("simulation") if isinstance(mapping, Mapping) else None
    if isinstance(section, Mapping) and isinstance(path := section.get("leader_trace"), Path):
        return {**mapping, "simulation": {**section, "leader_trace": str(path)}}
    return mapping


def _scenario(sections: dict[str, Any], source: str, folder: Path) -> Scenario:
    whole = expanded(sections, folder)
    sections, plant = whole.sections, whole.plant
    sizes = {"n": plant.B.shape[0], "p": plant.B.shape[1], "m": plant.outputs}
    graph = read_graph(sections["graph"], sizes)
    check_offsets(plant, graph)
    sizes.update({"N": len(graph.followers), "N + 1": len(graph.followers) + 1})

    controller = read_controller(sections.get("controller", {}), sizes)
    check_law_fits(controller, graph)
    goal = Goal(**sections["goal"]) if "goal" in sections else None
    if goal and not (goal.bounds_error or goal.min_separation):
        raise Mistake(("goal", "tracking_error"), "is missing; add it, or give goal.max_error")
    check_given_gain(controller, goal)
    if not (goal and goal.bounds_error):
        check_full(controller)

    # A goal that holds from the start can be met only by followers that start in their places.
    in_place = bool(goal and goal.max_error and not goal.settling_time)
    simulation = read_simulation(
        sections.get("simulation", {}), plant, graph, sizes, folder, in_place
    )
    _check_model(controller.predictor, plant, "controller", "predictor")
    _check_model(simulation.dynamics, plant, "simulation", "dynamics")
    scenario = Scenario(
        plant=plant,
        graph=graph,
        goal=goal,
        controller=controller,
        simulation=simulation,
        world=read_world(sections.get("world", {}), graph, sizes),
        interfaces=read_interfaces(whole.robots, graph, simulation.dynamics, sizes),
        source=source,
        filled=whole.filled,
    )
    check_alike(scenario)
    check_wind(scenario)
    scenario = with_leader_limits(scenario)
    if "profile" not in sections.get("robot", {}).get("qos", {}):
        resends = _counts_on_resends(scenario)
        scenario = scenario.with_qos("dual" if resends else "best_effort")
        scenario = replace(scenario, chooses_qos=resends is None)
    check_formation(scenario)
    if "initial_states" not in sections["simulation"]:
        scenario = started_in_frame(scenario)
    return with_origins_at_places(scenario, whole.robots)


def _counts_on_resends(scenario: Scenario) -> bool | None:
    """Whether DDS must resend lost broadcasts. None leaves that to the design."""
    world = scenario.world
    if world.repair is not None:
        return world.repair > 0
    searched = scenario.max_error and scenario.controller.drift is None
    tuned_for_loss = searched and not scenario.proves_max_error and world.max_outage is None
    return True if world.loss and scenario.driven and not tuned_for_loss else None


def _check_model(name: str, plant: Plant, *key: str) -> None:
    """Check that a built-in model fits. A user's model is not imported, to run no code."""
    if name in PREDICTORS and name != "linear":
        with blamed_on(*key):
            PREDICTORS[name](plant.A, plant.B)
