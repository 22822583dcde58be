"""`python tied.py PARENT COMMAND...`: run a command that gets SIGTERM when its parent ends.

`ros2 launch` leaves its processes running when it is terminated or killed. This file is run by its
path, and imports nothing of ours, so that it adds next to nothing to a node's start.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def tie_to(parent: int) -> None:
    """The tie outlasts an `exec`."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:  # It has gone already.
        os._exit(128 + signal.SIGTERM)


if __name__ == "__main__":
    tie_to(int(sys.argv[1]))
    os.execvp(sys.argv[2], sys.argv[2:])
