"""Reads a recording of a run, or a bag of a real fleet. It needs no ROS."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from et_core.errors import InputError
from et_design.result import Design
from et_report.design_summary import DesignSummary
from et_report.recording.header import OUTCOME_NAME, RECORD_NAME, Header
from et_report.recording.rebuild import rebuild
from et_report.recording.series import collect
from et_report.run_table import run_figures
from et_report.run_warnings import trace_warnings
from et_scenario import bag
from et_sim.trace import Trace


@dataclass(frozen=True, eq=False)
class RecordedRun:
    header: Header
    trace: Trace
    #: Warnings about the recording, and then warnings about the run.
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """Return the figures that `et-fleet run --json` gives, and the warnings."""
        figures = run_figures(self.header.scenario, self.header.summary, self.trace)
        return {**figures, "warnings": list(self.warnings)}


def read_run(path: Path, design: Design | None = None, namespace: str | None = None) -> RecordedRun:
    """Read an MCAP file or a rosbag2 folder. A given design replaces the recording's own."""
    warnings: list[str] = []
    try:
        files = bag.bag_files(path, warnings)
        stored = bag.stored_metadata(files[0], RECORD_NAME)
        header = _stored_header(stored) if design is None else _designed_header(design)
        metadata: dict[str, dict[str, str]] = {}
        messages = bag.messages(files, warnings, metadata)
        recorded = collect(messages, header.scenario, namespace, warnings, sensors=stored is None)
        with np.errstate(all="ignore"):
            trace = rebuild(recorded, header.scenario, header.summary.period, warnings)
    except InputError as error:
        raise InputError("; ".join([f"{path}: {error}", *warnings])) from error
    if (repairs := metadata.get(OUTCOME_NAME, {}).get("repairs", "")).isdecimal():
        trace = replace(trace, repairs=int(repairs[:18]))
    warnings += trace_warnings(
        header.scenario, header.summary, trace, from_start=stored is not None
    )
    source = "" if recorded.truth else ", errors from the robots' own sensors"
    return RecordedRun(replace(header, engine=header.engine + source), trace, tuple(warnings))


def _stored_header(stored: dict[str, str] | None) -> Header:
    if stored is None:
        raise InputError("the recording holds no scenario; give one with --scenario FILE")
    header = Header.from_metadata(stored)
    return replace(header, engine=f"a recording of {header.engine}")


def _designed_header(design: Design) -> Header:
    return Header(design.scenario, DesignSummary.of(design), "a recording")
