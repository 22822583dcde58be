"""What the studies show on a terminal, besides their tables."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from et_fleet.output import delayed_bar

_WIDTH = 100


@contextmanager
def counting_runs(noun: str = "runs") -> Iterator[Callable[[str, int], None]]:
    """Yield a function that takes what is being simulated, and how many more runs are done."""
    line = f"{{desc}}: {{n}} {noun} so far [{{elapsed}}]"
    with delayed_bar(desc="designing", bar_format=line, miniters=0) as bar:

        def count(subject: str, runs: int) -> None:
            bar.set_description_str(subject, refresh=False)
            bar.update(runs)

        yield count


def say(sentences: Sequence[str]) -> None:
    """Print a block of text after a blank line."""
    if sentences:
        print()
    for sentence in sentences:
        print(textwrap.fill(sentence, _WIDTH, subsequent_indent="  "))


def point_to(report: Path | None, what: str) -> None:
    print(f"\n{what}: {report or 'add --report FILE.html'}")
