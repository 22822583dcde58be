"""Reads a recording, and designs the scenario of one that has no design of its own."""

from pathlib import Path

from et_report.recording.reader import RecordedRun, read_run
from et_scenario.model import Scenario


def read_recording(
    path: Path, scenario: Scenario | None = None, namespace: str | None = None
) -> RecordedRun:
    """Read an MCAP file or a rosbag2 folder. A given scenario replaces the recording's own."""
    if scenario is None:
        return read_run(path, None, namespace)
    from et_design.designer import design

    return read_run(path, design(scenario), namespace)
