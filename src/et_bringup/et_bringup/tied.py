"""`python tied.py PARENT COMMAND...`: run a command that gets SIGTERM when its parent ends.

`ros2 launch` leaves its processes running when it is terminated or killed. This file is run by its
path, and imports nothing of ours, so that it adds next to nothing to a node's start.
"""

import ctypes
import os
import select
import signal
import sys

_PR_SET_PDEATHSIG = 1


def tie_to(parent: int) -> None:
    """Have Linux send SIGTERM to this process when `parent` ends. This survives an `exec`."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:  # The parent has already ended.
        os._exit(128 + signal.SIGTERM)


def _tie_past_shell(ancestor: int) -> None:
    """Like `tie_to`, when a shell is in between: a forked child waits for `ancestor` to end."""
    try:
        ending = os.pidfd_open(ancestor)
    except ProcessLookupError:
        os._exit(128 + signal.SIGTERM)
    command = os.getpid()
    if os.fork() == 0:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        tie_to(command)
        select.select([ending], [], [])
        os.kill(command, signal.SIGTERM)
        os._exit(0)


if __name__ == "__main__":
    launch = int(sys.argv[1])
    (tie_to if os.getppid() == launch else _tie_past_shell)(launch)
    os.execvp(sys.argv[2], sys.argv[2:])
