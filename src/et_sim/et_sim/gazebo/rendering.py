"""Fills in templates: those in `templates` by their names, and a user's own by their full paths."""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2


def render(template: str, /, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> jinja2.Environment:
    loaders = [jinja2.PackageLoader("et_sim.gazebo"), jinja2.FunctionLoader(_by_full_path)]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["math"] = math
    environment.filters["rough"] = lambda values: " ".join(f"{value:.5g}" for value in values)
    return environment


def _by_full_path(name: str) -> tuple[str, str, Callable[[], bool]] | None:
    """Load a user's template for Jinja. `lambda: False` makes Jinja read the file each time."""
    path = Path(name)
    if not (path.is_absolute() and path.is_file()):
        return None
    return path.read_text("utf-8-sig"), name, lambda: False
