"""Share a list of jobs among the cores that this process may use."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from et_core.errors import RunError

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress = Callable[[float], None]
#: Takes some jobs and a function to tell how many are done, and returns a result for each.
Work = Callable[[Sequence[Job], Progress], list[Result]]

_ENDING = (signal.SIGINT, signal.SIGTERM)


def usable_cores() -> int:
    """Return the number of workers to use, which is 1 where they cannot be forked.

    Forked workers know the laws that a program registered, and need no `__main__` guard.
    """
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return len(os.sched_getaffinity(0))


def on_all_cores(work: Work[Job, Result], jobs: Sequence[Job], progress: Progress) -> list[Result]:
    """Return the results in order. Workers end with the call, or soon after a killed caller."""
    count = min(usable_cores(), len(jobs))
    if count <= 1:
        return work(jobs, progress)
    context, workers = multiprocessing.get_context("fork"), []
    ends: list[Connection] = []
    try:
        for k in range(count):
            ours, theirs = context.Pipe(duplex=False)
            ends.append(ours)
            share = jobs[k * len(jobs) // count : (k + 1) * len(jobs) // count]
            worker = context.Process(target=_serve, args=(work, share, theirs, ends), daemon=True)
            with theirs, _signals_deferred():
                worker.start()
                workers.append(worker)
        return _collect(ends, progress)
    finally:
        for worker in workers:
            worker.kill()
            worker.join()
        for end in ends:
            end.close()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Hold back signals during a fork. Python's fork hooks drop exceptions, even a Ctrl-C."""
    caught: list[int] = []
    numbers = _ENDING if threading.current_thread() is threading.main_thread() else ()
    handlers = {each: signal.signal(each, lambda got, _: caught.append(got)) for each in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        for got in caught:
            signal.raise_signal(got)


def _collect(ends: list[Connection], progress: Progress) -> list[Any]:
    done: dict[Any, float] = {}
    results: dict[Any, list[Any]] = {}
    while busy := [end for end in ends if end not in results]:
        ready: list[Any] = wait(busy)
        for end in ready:
            try:
                message = end.recv()
            except (EOFError, OSError):
                raise RunError(
                    "a worker process was killed, perhaps because memory ran out"
                ) from None
            if isinstance(message, Exception):
                raise message
            if isinstance(message, list):
                results[end] = message
            else:
                done[end] = message
                progress(sum(done.values()))
    return [result for end in ends for result in results[end]]


def _serve(
    work: Work[Job, Result], jobs: Sequence[Job], pipe: Connection, inherited: list[Connection]
) -> None:
    for number in _ENDING:  # End silently. Only the caller reports the interruption.
        signal.signal(number, signal.SIG_DFL)
    for end in inherited:  # With these closed, sending to a dead caller fails.
        end.close()
    with suppress(BrokenPipeError):
        try:
            pipe.send(work(jobs, pipe.send))
        except Exception as error:
            pipe.send(error)
