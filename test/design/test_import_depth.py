"""The design stays a short pipeline: few imports deep, and no stage reaches back."""

import ast
from functools import cache
from importlib.util import find_spec
from pathlib import Path


def imported(module):
    """The modules of et_design that this one imports, inside functions too."""
    tree = ast.parse(Path(find_spec(module).origin).read_bytes())
    names = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    return {name for name in names if name.startswith("et_design.")}


@cache
def longest_chain(module):
    return (module, *max(map(longest_chain, imported(module)), key=len, default=()))


def test_no_module_is_more_than_five_imports_below_the_designer():
    assert len(longest_chain("et_design.designer")) - 1 <= 5, longest_chain("et_design.designer")


def test_the_values_import_no_stage():
    assert imported("et_design.values") == {"et_design.network"}
    assert imported("et_design.network") == imported("et_design.rounding") == set()
