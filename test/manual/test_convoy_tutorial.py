"""The convoy's tutorial, block by block."""

import re

import pytest

from support.manual import ROOT, blocks, follow

STEPS = blocks("docs/convoy.md")


def test_its_scenario_is_the_readmes_and_the_examples():
    lines = STEPS[0].text.splitlines()[1:]
    assert lines == blocks("README.md")[1].text.splitlines()
    assert lines == (ROOT / "examples/three-lines.yaml").read_text().splitlines()[1:]


@pytest.mark.ros
@pytest.mark.slow
def test_from_three_lines_to_real_nodes_that_meet_the_goal(tmp_path):
    printed = "".join(follow(step, tmp_path) for step in STEPS)
    assert len(re.findall(r"^goal +met", printed, re.M)) >= 2
    assert re.search(r"^leader's limits .*0\.15 m/s and 0\.4 rad/s", printed, re.M)
    assert (tmp_path / "convoy.html").exists()
