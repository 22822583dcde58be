"""The manual's commands for a clone and for colcon. test_wheel.py follows those for pip."""

import os
import shutil

import pytest

from et_fleet import __version__
from support.manual import ROOT, Block, blocks, follow

pytestmark = pytest.mark.install

MAKE = blocks("README.md")[0]
(COLCON,) = (block for block in blocks("docs/install.md") if block.text.startswith("colcon "))


def test_the_two_make_commands():
    # The tests that `make test` would run are only collected, or this would run them all again.
    printed = follow(MAKE, ROOT, {**os.environ, "PYTEST_ADDOPTS": "--collect-only -qq"})
    assert "report            demo.html" in printed and "test/core/test_agent.py" in printed


@pytest.mark.skipif(
    not (shutil.which("colcon") and shutil.which("ros2")), reason="needs `colcon` and `ros2 launch`"
)
def test_a_colcon_workspace(tmp_path):
    hidden = shutil.ignore_patterns(".*", "build", "install", "log")
    shutil.copytree(ROOT, tmp_path / "src/et-fleet", symlinks=True, ignore=hidden)
    printed = follow(COLCON, tmp_path, python=shutil.which("python3"))
    assert "/**/north:" in (tmp_path / "params.yaml").read_text()
    assert "at every tick it would be" in printed
    earlier = "source install/local_setup.bash; ros2 pkg executables et_bringup"
    listed = follow(Block("sh", f"{earlier}; ros2 run et_bringup et-fleet --version"), tmp_path)
    assert {"marker_node", "robots", __version__} <= set(listed.split())

    assert not (tmp_path / "install/my_fleet").exists()
    shutil.copytree(ROOT / "examples/my_fleet", tmp_path / "src/my_fleet")
    follow(blocks("docs/testing.md")[1], tmp_path, python=shutil.which("python3"))
    results = (tmp_path / "build/my_fleet/pytest.xml").read_text()
    assert 'tests="1"' in results and 'skipped="0"' in results
