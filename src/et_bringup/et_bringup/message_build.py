"""Build et_msgs without colcon, as one folder that needs only to be on Python's path."""

import contextlib
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

from et_core.errors import InputError, RunError

# ROS opens type support libraries by name. Once loaded, they are found with no LD_LIBRARY_PATH,
# which a running process cannot change.
_PRELOAD = """\
import ctypes
import pathlib

for _library in sorted(pathlib.Path(__file__).parent.glob("libet_msgs__*.so")):
    ctypes.CDLL(str(_library))
"""
_LOG_LINES_SHOWN = 15


def build_messages(source: Path, target: Path, wheel_prefix: Path | None) -> None:
    """Build `source` into `target`, which appears whole or not at all.

    `wheel_prefix` is where the ROS wheels are, or None for a sourced ROS 2.
    """
    environment = _environment(wheel_prefix)
    _check_tools(environment)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with (target.parent / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not target.is_dir():
                print("Building the ROS messages. This is done once.", file=sys.stderr)
                _build(source, target, environment)
    except OSError as error:
        raise RunError(f"cannot build the ROS messages in {target.parent}: {error}") from error


def _environment(wheel_prefix: Path | None) -> dict[str, str]:
    """Return the build's environment. This Python's tools come first, even if not activated."""
    path = [sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)]
    environment = {**os.environ, "PATH": os.pathsep.join(path)}
    if wheel_prefix is not None:
        environment["AMENT_PREFIX_PATH"] = str(wheel_prefix)
    environment["CMAKE_PREFIX_PATH"] = environment.get("AMENT_PREFIX_PATH", "")
    if shutil.which("ninja", path=environment["PATH"]):
        environment["CMAKE_GENERATOR"] = "Ninja"
    return environment


def _check_tools(environment: dict[str, str]) -> None:
    def has(command: str) -> bool:
        return shutil.which(command.split()[0], path=environment["PATH"]) is not None

    headers = Path(sysconfig.get_path("include")) / "Python.h"
    needs = {
        "a C++ compiler (apt install g++)": has(environment.get("CXX") or "c++"),
        "Python's headers (apt install python3-dev)": headers.is_file(),
        "CMake (pip install cmake)": has("cmake"),
        "Ninja or make (pip install ninja)": has("ninja") or has("make"),
    }
    if missing := [need for need, met in needs.items() if not met]:
        raise InputError(f"building the ROS messages needs {' and '.join(missing)}")


def _build(source: Path, target: Path, environment: dict[str, str]) -> None:
    work = target.parent / f"unfinished-{os.getpid()}"
    for leftover in target.parent.glob("unfinished-*"):
        shutil.rmtree(leftover, ignore_errors=True)
    build, prefix, log = work / "build", work / "install", target.parent / "build.log"
    configure = [
        *("-S", str(source), "-B", str(build)),
        f"-DCMAKE_INSTALL_PREFIX={prefix}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DCMAKE_INSTALL_RPATH=$ORIGIN",
        "-DCMAKE_BUILD_TYPE=Release",
        "-DBUILD_TESTING=OFF",
    ]
    install = ["--build", str(build), "--target", "install", "--parallel", str(os.cpu_count() or 1)]
    log.write_text("")
    try:
        _cmake(configure, environment, log)
        _cmake(install, environment, log)
        _gather(prefix, work / "result")
        (work / "result").rename(target)
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _cmake(arguments: list[str], environment: dict[str, str], log: Path) -> None:
    with log.open("a") as output:
        process = subprocess.Popen(
            ["cmake", *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        process.wait()
    except BaseException:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()
        raise
    if process.returncode != 0:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_LINES_SHOWN:])
        raise RunError(f"the ROS messages did not build. The last lines of {log} are:\n{tail}")


def _gather(prefix: Path, result: Path) -> None:
    """Copy the Python package out of an install prefix, with its libraries inside it."""
    package = result / "et_msgs"
    shutil.copytree(next(prefix.glob("**/et_msgs/__init__.py")).parent, package)
    for library in prefix.glob("lib/libet_msgs__*.so"):
        shutil.copy(library, package)
    (package / "__init__.py").write_text(_PRELOAD)
