"""Compile the lock-step plugin against the Gazebo that will load it, once."""

import hashlib
import os
import shlex
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

from et_core.errors import InputError, RunError
from et_sim.gazebo.cache import cache_folder, locked, root_folder
from et_sim.gazebo.classic.server import Gazebo
from et_sim.gazebo.job import Job

_SOURCE = Path(__file__).with_name("lockstep.cc")
# No libraries are linked: gzserver has already loaded everything that the plugin calls.
_OPTIONS = ("-std=c++17", "-shared", "-fPIC", "-s", "-o", "lockstep.so", _SOURCE.name)


def compiled_plugin(gazebo: Gazebo) -> str:
    """Return where gzserver finds the plugin, compiling it first if the source or Gazebo is new."""
    source = _SOURCE.read_bytes()
    command = compile_command(gazebo)
    identity = (command, str(gazebo.server), gazebo.server.stat().st_mtime_ns)
    digest = hashlib.sha256(source + repr(identity).encode()).hexdigest()
    target = (root_folder() if gazebo.private else cache_folder()) / f"lockstep-{digest[:16]}.so"
    if not target.exists():
        with locked("plugin"):
            if not target.exists():
                _compile(gazebo, command, source, target)
    return f"/{target.name}" if gazebo.private else str(target)


def compile_command(gazebo: Gazebo) -> list[str]:
    """Return the compiler's command line, or name what is missing for it."""
    if gazebo.private:
        root = root_folder()
        patterns = ("gazebo-*", "sdformat-*", "ignition/*")
        folders = [path for one in patterns for path in root.glob(f"usr/include/{one}")]
        includes = sorted(f"-I/{folder.relative_to(root)}" for folder in folders)
        return [gazebo.program("g++"), *includes, *_OPTIONS]
    missing = [tool for tool in ("g++", "pkg-config") if not shutil.which(tool)]
    flags = None if missing else _installed_flags(gazebo.server)
    if flags is None:
        lacking = " and ".join(missing) or "Gazebo's headers (libgazebo-dev)"
        raise InputError(
            f"{gazebo.server} is on the PATH, but compiling a plugin for it needs {lacking}. "
            "Install what is missing, or run `et-fleet gazebo install` to get modern Gazebo"
        )
    return [gazebo.program("g++"), *flags, *_OPTIONS]


def _installed_flags(server: Path) -> list[str] | None:
    """Ask pkg-config, with the server's own prefix first."""
    prefix = server.resolve().parent.parent
    folders = [*prefix.glob("lib*/pkgconfig"), *prefix.glob("lib/*/pkgconfig")]
    search = os.pathsep.join([*map(str, sorted(folders)), os.environ.get("PKG_CONFIG_PATH", "")])
    answer = subprocess.run(
        ["pkg-config", "--cflags", "gazebo"],
        env={**os.environ, "PKG_CONFIG_PATH": search},
        capture_output=True,
        text=True,
    )
    return None if answer.returncode else shlex.split(answer.stdout)


def _compile(gazebo: Gazebo, command: list[str], source: bytes, target: Path) -> None:
    with closing(Job(command, gazebo.root, gazebo.environment(), {_SOURCE.name: source})) as job:
        if not job.succeeds():
            raise RunError(f"cannot compile the plugin for {gazebo.server}:\n{job.last_words()}")
        partial = target.with_name("lockstep.partial")
        shutil.copyfile(job.folder / "lockstep.so", partial)
        partial.replace(target)
