"""Each reference page, and the function that returns its generated blocks by name."""

from docs.generate import commands, nodes, scenario

PAGES = {"commands.md": commands.tables, "nodes.md": nodes.tables, "scenario.md": scenario.tables}
