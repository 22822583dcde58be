"""The tables of docs/commands.md, from the command's own parser."""

import argparse
from collections.abc import Iterator

from docs.generate.blocks import table
from et_fleet.cli import make_parser


def tables() -> dict[str, str]:
    return {"commands": "\n\n".join(_sections(make_parser(), ""))}


def _sections(parser: argparse.ArgumentParser, summary: str) -> Iterator[str]:
    groups = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    if not groups:
        rows = [_row(action) for action in parser._actions if action.dest != "help"]
        yield f"### {parser.prog}\n\n{_sentence(summary)}"
        yield from [table(("Argument", "Meaning"), rows)] if rows else []
    for group in groups:
        for choice in group._choices_actions:
            yield from _sections(group.choices[choice.dest], choice.help or "")


def _row(action: argparse.Action) -> tuple[str, str]:
    value = "\\|".join(action.choices or ()) or action.metavar or action.dest.upper()
    words = [", ".join(action.option_strings), "" if action.nargs == 0 else str(value)]
    return f"`{' '.join(filter(None, words))}`", _sentence((action.help or "") % vars(action))


def _sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."
