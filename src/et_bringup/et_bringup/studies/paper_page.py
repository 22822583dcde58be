"""The report of `et-fleet paper`."""

from collections.abc import Sequence

from et_bringup.report.drawing import styled
from et_bringup.report.sheet import Sheet
from et_bringup.report.shell import Section, Table, write_page
from et_bringup.report.signals import error_figure
from et_bringup.studies import paper_text
from et_bringup.studies.paper import Reproduction
from et_design.files import PathLike


def write_reproductions(reproductions: Sequence[Reproduction], path: PathLike) -> None:
    table = Table(paper_text.header(reproductions), paper_text.rows(reproductions))
    sections = [Section("The table", [table, *paper_text.NOTES]), *map(_errors, reproductions)]
    source = "The example of Cheng and Ugrinovskii, Automatica, 2016"
    write_page(path, "The paper's figures beside ours", sections, source)


def _errors(reproduction: Reproduction) -> Section:
    design = reproduction.design
    with styled():
        figure = error_figure(design.scenario, Sheet.of(design), reproduction.trace)
    graph = "undirected" if design.scenario.graph.undirected else "directed"
    title = f"Simulation {reproduction.number}: {design.fleet.shared.law} on the {graph} path"
    return Section(title, [figure])
