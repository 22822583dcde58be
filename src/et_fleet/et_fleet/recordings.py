"""Reads a recording. If a scenario is given, its design is loaded or computed first."""

from pathlib import Path

from et_design.parameter_file import load_design
from et_report.recording.reader import RecordedRun, read_run
from et_scenario.model import Scenario


def read_recording(
    path: Path,
    scenario: Scenario | None = None,
    namespace: str | None = None,
    params_file: Path | None = None,
) -> RecordedRun:
    """Read an MCAP file or a rosbag2 folder. A given scenario replaces the recording's own."""
    if scenario is None:
        return read_run(path, None, namespace)
    if params_file:
        return read_run(path, load_design(scenario, params_file), namespace)
    from et_design.designer import design

    return read_run(path, design(scenario), namespace)
