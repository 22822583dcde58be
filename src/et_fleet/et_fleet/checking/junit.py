"""A verdict as JUnit XML: one test case for the design, and one for each trial."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from et_fleet.checking.verdict import Verdict
from et_scenario.files import PathLike, atomic_write


def write_junit(verdict: Verdict, path: PathLike, replay: Callable[[int], str]) -> None:
    """Write the file. `replay` gives the command that runs a seed's trial again."""
    cases = {"design": (verdict.refusal, "")}
    for run in verdict.counted:
        cases[f"seed {run.seed}"] = run.missed, replay(run.seed)
    failures = sum(bool(miss) for miss, _ in cases.values())
    counts = {"tests": str(len(cases)), "failures": str(failures), "errors": "0"}
    source = _printable(verdict.design.scenario.source)
    root = Element("testsuites", counts, name="et-fleet check")
    suite = SubElement(root, "testsuite", counts, name=source)
    properties = SubElement(suite, "properties")
    SubElement(properties, "property", name="node_trials", value=str(len(verdict.node_runs)))
    SubElement(properties, "property", name="node_failures", value=str(verdict.node_failures))
    for name, (miss, command) in cases.items():
        case = SubElement(suite, "testcase", classname=source, name=name)
        if miss:
            SubElement(case, "failure", message=_printable(miss)).text = _printable(command or miss)
    indent(root)
    with atomic_write(path, binary=True) as file:
        ElementTree(root).write(file, "utf-8", xml_declaration=True)


def _printable(text: str) -> str:
    """Replace characters that XML does not allow, as a file's name may have."""
    return "".join(each if each.isprintable() else "?" for each in text)
