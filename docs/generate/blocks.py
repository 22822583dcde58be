"""The generated parts of a page: what stands between `<!-- begin NAME -->` and its `end`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from et_scenario.files import atomic_write

DOCS = Path(__file__).resolve().parents[1]


def filled(text: str, blocks: Mapping[str, str]) -> str:
    for name, block in blocks.items():
        begin, end = f"<!-- begin {name} -->\n", f"<!-- end {name} -->"
        found = re.search(f"{re.escape(begin)}.*?{re.escape(end)}", text, re.DOTALL)
        if not found:
            raise LookupError(f"the page has no block named {name}")
        text = text.replace(found[0], f"{begin}{block}\n{end}")
    return text


def fill(page: Path, blocks: Mapping[str, str]) -> None:
    text = filled(page.read_text("utf-8"), blocks)
    with atomic_write(page) as file:
        file.write(text)


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    first, *rest = ("| " + " | ".join(map(str, row)) + " |" for row in (head, *rows))
    return "\n".join([first, "|" + "---|" * len(head), *rest])
