"""The packages import one way, and their manifests say what their code needs."""

import ast
import re
import sys
from importlib.util import resolve_name
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
import yaml
from packaging.requirements import Requirement

import et_fleet

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

ROBOT_SIDE = {"et_msgs", "et_core", "et_agent"}
TOOLS = ROBOT_SIDE | {"et_scenario", "et_sim", "et_design"}
MAY_IMPORT = {
    "et_core": set(),
    "et_agent": {"et_msgs", "et_core"},
    "et_follower": ROBOT_SIDE,
    "et_leader": ROBOT_SIDE,
    "et_scenario": {"et_core"},
    "et_sim": ROBOT_SIDE | {"et_scenario"},
    "et_design": {"et_core", "et_scenario", "et_sim"},
    "et_report": TOOLS,
    "et_bringup": TOOLS | {"et_follower", "et_leader", "et_report"},
    "et_fleet": TOOLS | {"et_report", "et_bringup"},
}
COLCON_PACKAGES = sorted(MAY_IMPORT)

# Module: its rosdep key and its name on PyPI. Any other module must be a ROS package.
LIBRARIES = {
    "cvxpy": ("python3-cvxpy-pip", "cvxpy"),
    "jinja2": ("python3-jinja2", "jinja2"),
    "jsonschema": ("python3-jsonschema", "jsonschema"),
    "matplotlib": ("python3-matplotlib", "matplotlib"),
    "mcap": ("mcap-ros2-support", "mcap"),
    "mcap_ros2": ("mcap-ros2-support", "mcap-ros2-support"),
    "networkx": ("python3-networkx", "networkx"),
    "numpy": ("python3-numpy", "numpy"),
    "scipy": ("python3-scipy", "scipy"),
    "tabulate": ("python3-tabulate", "tabulate"),
    "tqdm": ("python3-tqdm", "tqdm"),
    "yaml": ("python3-yaml", "pyyaml"),
    "zstandard": ("mcap-ros2-support", "zstandard"),  # mcap brings it.
}
# Needed at run time, though no import statement names them.
NOT_IMPORTED = {
    "et_agent": {"geometry_msgs", "nav_msgs", "sensor_msgs", "std_msgs", "tf2_msgs"},
    "et_bringup": {"et_report", "ros2launch"},
}


def modules_imported(*folders):
    files = [file for folder in folders for file in folder.rglob("*.py")]
    names = set()
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            names.add(node.module)
    return names


def imports(*folders):
    """The top-level modules, other than Python's own, that the code in `folders` imports."""
    return {name.partition(".")[0] for name in modules_imported(*folders)} - sys.stdlib_module_names


def source(package):
    (folder,) = ROOT.glob(f"src/*/{package}/")
    return folder


def manifest(package):
    return ElementTree.parse(ROOT / "src" / package / "package.xml").getroot()


def test_every_package_has_a_place_in_the_order():
    assert {file.parent.name for file in ROOT.glob("src/*/*/__init__.py")} == MAY_IMPORT.keys()


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    ours = {name for name in imports(source(package)) if name.startswith("et_")}
    assert ours - {package} - MAY_IMPORT[package] == set()


def test_reports_know_a_design_but_not_the_designer():
    used = modules_imported(source("et_report"))
    used = {name for name in used if name.startswith("et_design")}
    assert used == {"et_design.result", "et_design.rounding"}


def test_the_architecture_page_shows_the_same_order():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    shown = re.findall(r"^\| `(et_\w+)` \|", page, re.M)
    assert set(shown) == {"et_msgs", *MAY_IMPORT}
    assert all(MAY_IMPORT.get(name, set()) <= set(shown[:k]) for k, name in enumerate(shown))


def test_the_core_needs_only_numpy():
    assert imports(source("et_core")) == {"et_core", "numpy"}


@pytest.mark.parametrize("package", ["et_agent", "et_follower", "et_leader"])
def test_a_robot_needs_no_library_but_numpy(package):
    assert imports(source(package)) & LIBRARIES.keys() <= {"numpy"}


@pytest.mark.parametrize("package", COLCON_PACKAGES)
def test_package_xml_declares_what_the_code_imports(package):
    folders = [source(package)]
    if package == "et_bringup":
        folders += [ROOT / "launch"]
    modules = imports(*folders) - {package}
    needed = {LIBRARIES[name][0] if name in LIBRARIES else name for name in modules}
    declared = {entry.text for entry in manifest(package).iter("exec_depend")}
    assert declared == needed | NOT_IMPORTED.get(package, set())


def test_the_plain_pip_install_has_the_libraries_that_the_code_imports():
    used = imports(*map(source, MAY_IMPORT)) & LIBRARIES.keys()
    declared = {Requirement(line).name for line in PROJECT["dependencies"]}
    assert declared == {LIBRARIES[name][1] for name in used}


def test_the_version_is_the_same_everywhere():
    version = PROJECT["version"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == et_fleet.__version__ == version
    for package in [*COLCON_PACKAGES, "et_msgs"]:
        assert manifest(package).findtext("version") == version
    for package in COLCON_PACKAGES:
        assert f'version="{version}"' in (ROOT / "src" / package / "setup.py").read_text()


def test_no_module_is_in_an_import_cycle():
    """Imports inside functions count, and so do those that only a type checker reads."""
    files = {}
    for package in MAY_IMPORT:
        for file in source(package).rglob("*.py"):
            parts = file.relative_to(source(package).parent).with_suffix("").parts
            files[".".join(parts).removesuffix(".__init__")] = file
    graph = nx.DiGraph()
    for module, file in files.items():
        for node in ast.walk(ast.parse(file.read_bytes())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                package = module if file.stem == "__init__" else module.rpartition(".")[0]
                origin = resolve_name("." * node.level + (node.module or ""), package)
                members = (f"{origin}.{alias.name}" for alias in node.names)
                names = [member if member in files else origin for member in members]
            graph.add_edges_from((module, name) for name in names if name in files)
    assert graph.has_edge("et_fleet.commands.simulate", "et_sim.simulator")
    assert [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1] == []
