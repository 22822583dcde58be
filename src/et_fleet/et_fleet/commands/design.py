"""`et-fleet design`."""

import argparse
from pathlib import Path
from typing import Any

from et_fleet.commands.shared import add_json, add_scenario, check_outputs

HELP = "design a controller, and write the ROS parameter file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PARAMS.yaml", help="write the parameters to this file"
    )
    parser.add_argument(
        "--policy", type=Path, metavar="POLICY.xml", help="write an SROS2 policy to this file"
    )
    parser.add_argument("--namespace", default="", help="the fleet's namespace, for the policy")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_core.checks import absolute_namespace
    from et_design.designer import design
    from et_design.parameter_file import write_parameters
    from et_design.policy import write_policy
    from et_fleet import output
    from et_scenario import load_scenario

    absolute_namespace(args.namespace)
    check_outputs(args.scenario, args.output, args.policy)
    result = design(load_scenario(args.scenario))
    output.warn(result.warnings)
    if args.output:
        write_parameters(result, args.output)
    if args.policy:
        write_policy(result, args.policy, args.namespace)
    if args.json:
        output.print_json(result.to_json() | _robot_figures(result.scenario))
        return
    shared = result.fleet.shared
    K = shared.K * (abs(shared.K) > 1e-12 * abs(shared.K).max()) + 0.0  # Show -0 and 1e-17 as 0.
    gain = "; ".join(" ".join(f"{entry:.5g}" for entry in row) for row in K)
    output.print_rows(
        [
            *_model_rows(result.scenario),
            ("fleet", f"{len(result.fleet.followers)} followers, {shared.law}"),
            ("period", f"{shared.period:g} s"),
            ("K", f"[{gain}]"),
            *_trigger_rows(result),
            *output.bound_rows(result),
            *_speed_rows(result.scenario),
            *_turn_rows(result.scenario),
            ("parameters", str(args.output or "not written; give -o PARAMS.yaml")),
            *([("policy", str(args.policy))] if args.policy else []),
        ]
    )


def _robot_figures(scenario: Any) -> dict[str, Any]:
    from et_scenario.leader_limits import tightest_turn

    turn = tightest_turn(scenario)
    figures = {"from_model": dict(scenario.filled), "turning_radius": turn and turn[0]}
    return {key: value for key, value in figures.items() if value}


def _model_rows(scenario: Any) -> list[tuple[str, str]]:
    """Return the keys that robot models filled in, with one row for each section."""
    sections: dict[str, list[str]] = {}
    for key, value in scenario.filled.items():
        section, _, name = key.rpartition(".")
        text = f"{value:g}" if isinstance(value, float) else value
        sections.setdefault(section, []).append(f"{name}: {text}")
    return [
        ("" if at else "from the model", f"{section}: {{{', '.join(entries)}}}")
        for at, (section, entries) in enumerate(sections.items())
    ]


def _speed_rows(scenario: Any) -> list[tuple[str, str]]:
    world = scenario.world
    if not world.leader_max_speed:
        return []
    limits = f"{world.leader_max_speed:.3g} m/s and {world.leader_max_turn_rate:.3g} rad/s"
    return [("leader's limits", f"keep the leader below {limits}; nothing enforces this")]


def _turn_rows(scenario: Any) -> list[tuple[str, str]]:
    from et_scenario.leader_limits import tightest_turn

    if (turn := tightest_turn(scenario)) is None:
        return []
    radius, car = turn
    return [
        ("turning radius", f"{radius:g} m: if the leader turns more tightly, {car} cannot follow")
    ]


def _trigger_rows(design: Any) -> list[tuple[str, str]]:
    """Return the `controller` keys that the search for `goal.max_error` chose."""
    keys = ("drift", "look_ahead", "interval", "estimator_rate", "copies")
    chosen = {key: getattr(design.controller, key) for key in keys if design.scenario.max_error}
    return [(key, f"{value:g}") for key, value in chosen.items() if value is not None]
