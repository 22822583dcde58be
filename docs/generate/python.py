"""The functions of docs/python.md, from their signatures and docstrings."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import et_fleet
from docs.generate.blocks import table


def tables() -> dict[str, str]:
    members = (getattr(et_fleet, name) for name in sorted(vars(et_fleet)["__all__"]))
    return {"functions": "\n\n".join(map(_section, filter(inspect.isfunction, members)))}


def parts(function: Callable[..., Any]) -> tuple[str, dict[str, str]]:
    """Split a docstring in NumPy's style into its opening text and its sections, by title."""
    opening, *rest = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function) or "", flags=re.M)
    return opening.strip(), dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section: str) -> list[tuple[str, str]]:
    """Return each line that is not indented, with the indented text below it."""
    found = re.findall(r"^(\S.*)\n((?: +.*\n)+)", section, re.M)
    return [(head, " ".join(text.split())) for head, text in found]


def _section(function: Callable[..., Any]) -> str:
    opening, sections = parts(function)
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    rows = []
    for head, text in entries(sections.get("Parameters", "")):
        name, _, kind = head.partition(" : ")
        rows.append((f"`{name}`", kind, text))
    for title in ("Returns", "Raises"):
        rows += [(title, *entry) for entry in entries(sections.get(title, ""))]
    call = f"`{function.__name__}{inspect.Signature(bare)}`"
    details = table(("", "Type", "Meaning"), rows)
    return "\n\n".join([f"### {function.__name__}", call, opening, details])
