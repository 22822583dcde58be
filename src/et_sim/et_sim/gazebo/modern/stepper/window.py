"""Opens Gazebo's window on a paused world, and starts the world once the window shows it."""

import os
import subprocess
import sys
import threading
import time

_TIMEOUT = 90.0
_POLL_PERIOD = 0.1


def open_window(world: str, leader: str, follow_from: float | None) -> None:
    """Open the window in the background. It closes with this process, or when the user says."""
    threading.Thread(target=_open, args=(world, leader, follow_from), daemon=True).start()


def _open(world: str, leader: str, follow_from: float | None) -> None:
    try:
        window = subprocess.Popen(["gz", "sim", "-g", "--gui-config", "window.config"])
        # The window starts to publish its camera's pose when it first draws.
        listen = ["gz", "topic", "--echo", "--num", "1", "--topic", "/gui/camera/pose"]
        drawn = subprocess.Popen(listen, stdout=subprocess.DEVNULL)
        deadline = time.monotonic() + _TIMEOUT
        while drawn.poll() is None:
            if window.poll() is not None or time.monotonic() > deadline:
                raise OSError("it has drawn nothing")
            time.sleep(_POLL_PERIOD)
        types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        request = ["--timeout", "30000", "--req", "pause: false"]
        start = ["gz", "service", "--service", f"/world/{world}/control", *types, *request]
        subprocess.run(start, stdout=subprocess.DEVNULL)
        if follow_from:
            _follow(leader, follow_from)
    except OSError as error:
        print(f"cannot open the window: {error}", file=sys.stderr, flush=True)
        os._exit(1)


def _follow(model: str, distance: float) -> None:
    """Keep the camera behind a model and above it, looking at it."""
    offset = f"x: {-0.8 * distance}, z: {0.6 * distance}"
    order = f'track_mode: FOLLOW, follow_target {{name: "{model}"}}, follow_offset {{{offset}}}'
    order += ", follow_pgain: 0.1, track_pgain: 0.1"
    topic = ["--topic", "/gui/track", "--msgtype", "gz.msgs.CameraTrack"]
    subprocess.run(["gz", "topic", *topic, "--pub", order])
