"""An import path that has moved still works, and says where to go."""

import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from et_core import moved


@pytest.mark.filterwarnings("ignore:.* has moved")
def test_every_moved_module_is_somewhere():
    assert [old for old in moved.MODULES if find_spec(old) is None] == []


@pytest.mark.parametrize("module", moved.NAMES)
def test_every_moved_name_is_somewhere_and_warns(module):
    for old, new in moved.NAMES[module].items():
        with pytest.warns(DeprecationWarning, match=f"{old} has moved: .*{new.split(':')[-1]}"):
            assert getattr(import_module(module), old) is not None
    assert not hasattr(import_module(module), "never_there")


def test_a_program_is_told_the_new_path_at_its_own_line(tmp_path):
    (program := tmp_path / "program.py").write_text(
        "from et_design.files import atomic_write\n"
        "from et_design.parameter_file import read_parameters\n"
        "import et_scenario.files, et_scenario.parameter_file\n"
        "assert atomic_write is et_scenario.files.atomic_write\n"
        "assert read_parameters is et_scenario.parameter_file.read_parameters\n"
    )
    done = subprocess.run([sys.executable, program], capture_output=True, text=True, timeout=99)
    assert done.returncode == 0, done.stderr
    assert [line for line in done.stderr.splitlines() if "Warning" in line] == [
        f"{program}:1: DeprecationWarning: et_design.files has moved: use et_scenario.files",
        f"{program}:2: DeprecationWarning: et_design.parameter_file.read_parameters has moved: "
        "use et_scenario.parameter_file.read_parameters",
    ]
