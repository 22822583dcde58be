"""The report of `et-fleet paper`."""

from collections.abc import Sequence

from et_fleet.studies import paper_text
from et_fleet.studies.paper import Reproduction
from et_report.design_summary import DesignSummary
from et_report.drawing import styled
from et_report.html_page import Section, Table, write_page
from et_report.signals import error_figure
from et_scenario.files import PathLike


def write_reproductions(reproductions: Sequence[Reproduction], path: PathLike) -> None:
    table = Table(paper_text.header(reproductions), paper_text.rows(reproductions))
    sections = [Section("The table", [table, *paper_text.NOTES]), *map(_errors, reproductions)]
    source = "The example of Cheng and Ugrinovskii, Automatica, 2016"
    write_page(path, "The paper's figures beside ours", sections, source)


def _errors(reproduction: Reproduction) -> Section:
    design = reproduction.design
    with styled():
        figure = error_figure(design.scenario, DesignSummary.of(design), reproduction.trace)
    graph = "undirected" if design.scenario.graph.undirected else "directed"
    title = f"Simulation {reproduction.number}: {design.fleet.shared.law} on the {graph} path"
    return Section(title + ", a reconstruction" * reproduction.is_reconstruction, [figure])
