"""Finds Gazebo Classic, and sets up its environment."""

import os
import shutil
import socket
from dataclasses import dataclass
from pathlib import Path

from et_core.errors import InputError
from et_sim.gazebo.cache import root_folder
from et_sim.gazebo.job import HOST, namespace_refusal


@dataclass(frozen=True)
class Gazebo:
    #: The gzserver program, as this machine sees it.
    server: Path
    #: As for Job: the private root, HOST, or None where namespaces are not allowed.
    root: Path | None

    @property
    def private(self) -> bool:
        return self.root not in (None, HOST)

    @property
    def version(self) -> str:
        """The version in the file name of Gazebo's library."""
        prefix = self.server.resolve().parent.parent
        patterns = ("lib*/libgazebo.so.*.*.*", "lib/*/libgazebo.so.*.*.*")
        libraries = [path for pattern in patterns for path in prefix.glob(pattern)]
        return libraries[0].name.removeprefix("libgazebo.so.") if libraries else "11"

    def program(self, name: str) -> str:
        """Return where a Job finds this program."""
        found = None if self.private else shutil.which(name)
        return str(Path(found or f"/usr/bin/{name}").absolute())

    def environment(self) -> dict[str, str]:
        """Variables that keep Gazebo on loopback and off the model database, screen and sound."""
        inherited = {"PATH": "/usr/bin:/bin"} if self.private else dict(os.environ)
        inherited.pop("DISPLAY", None)
        return {
            **inherited,
            "ALSOFT_DRIVERS": "null",
            "GAZEBO_MASTER_URI": f"http://127.0.0.1:{_free_port()}",
            "GAZEBO_MODEL_DATABASE_URI": "",
            "GAZEBO_IP": "127.0.0.1",
            "IGN_IP": "127.0.0.1",
            "IGN_PARTITION": f"et-fleet-{os.getpid()}",
        }


def find_gazebo() -> Gazebo:
    """Return the gzserver on the PATH, or else the installed copy, or say what to run."""
    on_path = shutil.which("gzserver")
    if on_path:
        return Gazebo(Path(on_path).absolute(), None if namespace_refusal() else HOST)
    root = root_folder()
    if not root.is_dir():
        raise InputError(
            f"Gazebo Classic is missing: there is no gzserver on the PATH and no copy in "
            f"{root.parent}. Run `et-fleet gazebo install --classic`"
        )
    require_namespaces()
    return Gazebo(root / "usr/bin/gzserver", root)


def require_namespaces() -> None:
    refusal = namespace_refusal()
    if refusal:
        raise InputError(
            "et-fleet's copy of Gazebo runs in mount and network namespaces, but this user may not "
            f"create them ({refusal}). Allow unprivileged user namespaces, or run as root (in a "
            "container, with CAP_SYS_ADMIN and CAP_NET_ADMIN). Or put your own gzserver on the PATH"
        )


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
