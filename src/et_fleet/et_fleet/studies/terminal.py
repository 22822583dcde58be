"""What the studies show on a terminal, besides their tables."""

import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

_WIDTH = 100


@contextmanager
def counting_runs() -> Iterator[Callable[[str, int], None]]:
    """Yield a function that takes what is being simulated, and how many more runs are done."""
    every = 0.1 if sys.stderr.isatty() else 10.0
    line = "{desc}: {n} runs so far [{elapsed}]"
    with tqdm(
        desc="designing", bar_format=line, leave=False, mininterval=every, miniters=0, delay=every
    ) as bar:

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
