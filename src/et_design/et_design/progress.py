"""A line on standard error that shows that a long search is still running."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def counting(work: str) -> Iterator[Callable[[], None]]:
    """Yield a function to call at each round. Without a terminal it prints at most every 10 s."""
    terminal = sys.stderr.isatty()
    started = time.monotonic()
    due, rounds, shown = started + (0.5 if terminal else 2), 0, ""

    def count() -> None:
        nonlocal due, rounds, shown
        rounds += 1
        if (now := time.monotonic()) >= due:
            due = now if terminal else now + 10
            shown = f"{work}: round {rounds} of trials, after {now - started:.0f} s"
            print(shown, end="\r" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield count
    finally:
        if terminal and shown:
            print(" " * len(shown), end="\r", file=sys.stderr, flush=True)
