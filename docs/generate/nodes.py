"""The tables of docs/nodes.md, from the declarations, the launch files and the messages."""

import ast
import re
from dataclasses import MISSING
from pathlib import Path
from typing import Any

from docs.generate.blocks import DOCS, table
from et_core.declared import Declaration
from et_core.parameters import declarations

_ROOT = DOCS.parent
_KINDS = {float: "real", int: "integer", str: "text", bool: "`true`, `false`"}


def tables() -> dict[str, str]:
    usual = _declared(_ROOT / "src/et_bringup/et_bringup/launching.py", "USUAL")
    launch = [
        [f"`{file.name}`" if first == 0 else "", *row]
        for file in sorted(_ROOT.glob("launch/*.launch.py"))
        for first, row in enumerate(_declared(file, "ARGUMENTS"))
    ]
    launch += [["" if first else "all", *row] for first, row in enumerate(usual)]
    plant = _declared(_ROOT / "src/et_sim/et_sim/plant_node.py", "PARAMETERS")
    parameters = [
        (f"`{name}`", _value(declaration), _default(default), declaration.description)
        for name, (declaration, default) in declarations().items()
    ]
    messages = [
        f"`et_msgs/{file.stem}`:\n\n```text\n{file.read_text('utf-8')}```"
        for file in sorted(_ROOT.glob("src/et_msgs/msg/*.msg"))
    ]
    return {
        "launch-arguments": table(("File", "Argument", "Default", "Meaning"), launch),
        "messages": "\n\n".join(messages),
        "robot-parameters": table(("Parameter", "Value", "Default", "Meaning"), parameters),
        "plant-parameters": table(("Parameter", "Default", "Meaning"), plant),
    }


def _declared(file: Path, name: str) -> list[tuple[str, str, str]]:
    """Read a mapping of names to (default, description) from source that may need ROS to import."""
    (mapping,) = (
        statement.value
        for statement in ast.parse(file.read_bytes()).body
        if isinstance(statement, ast.Assign | ast.AnnAssign)
        and re.match(rf"{name}\b", ast.unparse(statement))
    )
    rows = []
    for key, value in zip(mapping.keys, mapping.values, strict=True):
        default, description = value.elts
        shipped = re.search(r"'([^']+)'\)$", ast.unparse(default))
        text = f"the shipped `{shipped[1]}`" if shipped else _default(default.value)
        rows.append((f"`{key.value}`", text, description.value))
    return rows


def _value(declaration: Declaration) -> str:
    text = ", ".join(f"`{choice}`" for choice in declaration.choices) or _KINDS[declaration.kind]
    for sign, bound in (("≥", declaration.minimum), (">", declaration.above)):
        text += "" if bound is None else f" {sign} {bound:g}"
    if declaration.shape is None:
        return text
    sizes = " × ".join(map(str, declaration.shape))
    return f"list of {text}" if sizes == "*" else f"{sizes}, {text}"


def _default(value: Any) -> str:
    if value is MISSING:
        return "required"
    if value is None or value in ("", ()):
        return ""
    return f"`{str(value).lower() if isinstance(value, bool) else value}`"
