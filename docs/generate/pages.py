"""Each reference page, and the function that returns its generated blocks by name."""

from docs.generate import commands, nodes, python, scenario

PAGES = {
    "commands.md": commands.tables,
    "nodes.md": nodes.tables,
    "python.md": python.tables,
    "scenario.md": scenario.tables,
}
