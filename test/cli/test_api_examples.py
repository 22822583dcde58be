"""Each public function of et_fleet has an example in its docstring, and the example is true."""

import ast
import doctest
import inspect
from pathlib import Path

import pytest

import et_fleet
from docs.generate.python import entries, parts

FUNCTIONS = [name for name in et_fleet.__all__ if inspect.isfunction(getattr(et_fleet, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, known = inspect.getdoc(getattr(et_fleet, name)), {"et_fleet": et_fleet, "Path": Path}
    example = doctest.DocTestParser().get_doctest(text, known, name, None, None)
    assert any(f"{name}(" in step.source for step in example.examples), "it has no example"
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_gives_each_parameter_and_the_result(name):
    function = getattr(et_fleet, name)
    signature, (_, sections) = inspect.signature(function), parts(function)
    described = [head.split()[0].lstrip("*") for head, _ in entries(sections["Parameters"])]
    assert described == list(signature.parameters)
    assert ("Returns" in sections) == (signature.return_annotation is not None)


def test_type_checkers_see_the_names_that_programs_do():
    tree = ast.parse(inspect.getsource(et_fleet))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    typed = {alias.asname for node in imports for alias in node.names if alias.asname}
    assert typed == set(et_fleet.__all__) <= set(dir(et_fleet))
