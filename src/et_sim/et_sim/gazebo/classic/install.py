"""Install Gazebo Classic from Debian 11, the last release that has it, into the cache.

The packages are unpacked and none of their scripts is run. That needs no root, and takes a
fraction of the time of debootstrap and a full installation.
"""

import os
import shutil
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from et_core.errors import InputError, RunError
from et_sim.gazebo.cache import CACHE_VARIABLE, locked, root_folder
from et_sim.gazebo.classic.apt import KEYRING, MIRROR_VARIABLE, Apt, configured_mirrors
from et_sim.gazebo.classic.plugin import compiled_plugin
from et_sim.gazebo.classic.server import Gazebo, find_gazebo, require_namespaces
from et_sim.gazebo.job import Job

_PROGRAMS = ("gazebo", "g++", "libc-bin")
# Headers that the plugin includes. Their dependencies are left out: they would double the download.
_HEADERS = (
    "libgazebo-dev",
    "libboost1.74-dev",
    "libignition-common-dev",
    "libignition-math-dev",
    "libignition-msgs-dev",
    "libignition-transport-dev",
    "libprotobuf-dev",
    "libsdformat-dev",
    "libtbb-dev",
    "uuid-dev",
)
# Large, and of use only with a screen or for maps.
_UNUSED = {"gazebo-common", "libgl1-mesa-dri", "libllvm11", "libz3-4", "proj-data"}
_SPACE_NEEDED = 1.5e9

Report = Callable[[str], None]


def install(report: Report, mirror: str | None = None) -> Gazebo:
    """Make Gazebo and its plugin ready, doing only what is not yet done."""
    root = root_folder()
    if not shutil.which("gzserver") and not root.is_dir():
        _check_prerequisites()
        with locked("install") as lock:
            if not root.is_dir():
                _make_root(root, mirror or os.environ.get(MIRROR_VARIABLE), lock, report)
    gazebo = find_gazebo()
    report("Preparing the plugin")
    compiled_plugin(gazebo)
    return gazebo


def _check_prerequisites() -> None:
    missing = [tool for tool in ("apt-get", "dpkg-deb") if not shutil.which(tool)]
    if missing:
        raise InputError(
            f"installing Gazebo needs {' and '.join(missing)}, which Debian and Ubuntu have. On "
            "other systems, install Gazebo Classic 11 with DART and put its gzserver on the PATH"
        )
    if not KEYRING.exists():
        raise InputError(
            "installing Gazebo needs Debian's keys: run `sudo apt install debian-archive-keyring`"
        )
    require_namespaces()


def _make_root(root: Path, mirror: str | None, lock: int, report: Report) -> None:
    """Build the root in another folder and rename it, so that it is never seen half built."""
    work = root.with_name("unfinished")
    shutil.rmtree(work, ignore_errors=True)
    if shutil.disk_usage(root.parent).free < _SPACE_NEEDED:
        raise InputError(
            f"installing Gazebo needs {_SPACE_NEEDED / 1e9} GB free in {root.parent}; "
            f"make room, or set {CACHE_VARIABLE} to another folder"
        )
    try:
        apt = Apt(work / "apt", lock)
        apt.choose_mirror([mirror] if mirror else configured_mirrors())
        names = sorted({*apt.with_dependencies(_PROGRAMS), *_HEADERS} - _UNUSED)
        report(f"Downloading {len(names)} packages of Debian 11: about 1 GB on disk")
        packages = apt.download(names)
        report(f"Unpacking them into {root}")
        _unpack(packages, work / "root", lock)
        _configure(work / "root")
        (work / "root").rename(root)
    except OSError as error:
        raise RunError(f"cannot install Gazebo in {root.parent}: {error}") from error
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _unpack(packages: list[Path], root: Path, lock: int) -> None:
    def unpack(package: Path) -> None:
        command = ["dpkg-deb", "--extract", str(package), str(root)]
        answer = subprocess.run(command, capture_output=True, text=True, pass_fds=[lock])
        if answer.returncode:
            raise RunError(f"cannot unpack {package.name}: {answer.stderr.strip()}")

    root.mkdir()
    largest_first = sorted(packages, key=lambda package: -package.stat().st_size)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(unpack, largest_first))


def _configure(root: Path) -> None:
    """Do the few steps of the packages' install scripts that Gazebo needs."""
    for name in ("dev", "tmp"):
        (root / name).mkdir(exist_ok=True)
    (root / "etc/passwd").write_text("root:x:0:0::/tmp:/bin/false\n")
    (root / "etc/hosts").write_text("127.0.0.1 localhost\n")
    algebra = [*root.glob("usr/lib/*/blas"), *root.glob("usr/lib/*/lapack")]
    lines = "".join(f"/{folder.relative_to(root)}\n" for folder in algebra)
    (root / "etc/ld.so.conf.d/algebra.conf").write_text(lines)
    with closing(Job(["/sbin/ldconfig"], root)) as job:
        if not job.succeeds():
            raise RunError(f"cannot run programs in {root}:\n{job.last_words()}")
