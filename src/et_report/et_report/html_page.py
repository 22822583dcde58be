"""A self-contained HTML page of notes, tables and matplotlib figures."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from et_report.drawing import to_svg
from et_scenario.files import PathLike, atomic_write


class _Html(str):
    """Text that is markup already, which Jinja does not escape again."""

    def __html__(self) -> str:
        return self


@dataclass(frozen=True)
class Table:
    """A cell is text, a number or None. With `folded`, the table opens on a click on that text."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    folded: str = ""


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A string is a paragraph, shown exactly as written."""

    title: str
    parts: Sequence[str | Table | Figure]


def write_page(path: PathLike, title: str, sections: Sequence[Section], subtitle: str = "") -> None:
    """Write one HTML file, atomically, that needs no other file and no network."""
    drawn = [(section.title, [_html(part) for part in section.parts]) for section in sections]
    page = render("page.html", title=title, subtitle=subtitle, sections=drawn)
    with atomic_write(path, binary=True) as file:
        file.write(page.encode(errors="replace"))


def render(template: str, **values: object) -> str:
    """Fill a template, escaping the values. The result can be a part of a section."""
    return _Html(_templates().get_template(template).render(values))


def readable(value: object) -> str:
    """Return a value as a person would write it: 1,234, 0.0462, 5.4e-6, or a dash for None."""
    if value is None:
        return "–"
    if isinstance(value, float):
        digits, _, power = f"{value + 0.0:.4g}".partition("e")
        if 0 < abs(value) < 1e-3:
            digits, _, power = f"{value:.2e}".partition("e")
            digits = digits.rstrip("0").rstrip(".")
        return f"{digits}e{int(power)}" if power else digits
    return f"{value:,}" if isinstance(value, int) else str(value)


def _html(part: str | Table | Figure) -> str:
    if isinstance(part, _Html):
        return part
    if isinstance(part, Table):
        return render("table.html", table=part)
    if isinstance(part, Figure):
        return _Html(f"<figure>{to_svg(part)}</figure>")
    return _Html(f"<p>{html.escape(part)}</p>")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["readable"] = readable
    return templates
