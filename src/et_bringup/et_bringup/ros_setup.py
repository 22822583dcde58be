"""Make ROS usable: find rclpy, and build et_msgs if no workspace provides it.

`python -m et_bringup.ros_setup` does it ahead of the first use.
"""

import hashlib
import importlib
import os
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from et_bringup.resources import message_source_dir
from et_core.errors import InputError, RunError

# The folder that holds our builds of et_msgs. It tells them from those of a workspace.
_STORE = "et-fleet-messages"


def ensure_ros() -> None:
    """Make `rclpy` and `et_msgs` importable, here and in children that inherit `os.environ`.

    Raises InputError if something must be installed, and RunError if the build fails.
    """
    rclpy = _package_folder("rclpy")
    if rclpy is None:
        raise InputError(
            "this command needs ROS 2, and rclpy is not installed. Source a ROS 2 distribution, "
            "or install et-fleet again as et-fleet[ros] (in a clone: "
            'pip install ".[ros]"). `et-fleet simulate` needs no ROS.'
        )
    wheel_prefix = _wheel_prefix(rclpy)
    found = _package_folder("et_msgs")
    if found is not None and found.parents[1].name != _STORE:
        return
    source = message_source_dir()
    built = _store() / _fingerprint(source, rclpy)
    if not built.is_dir():
        from et_bringup.message_build import build_messages

        build_messages(source, built, wheel_prefix)
    if found != built / "et_msgs":
        _activate(built)


def _package_folder(name: str) -> Path | None:
    """Where a package is, without importing it. A mere folder of that name does not count."""
    spec = find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None


def _wheel_prefix(rclpy: Path) -> Path | None:
    """The prefix of the ROS wheels, or None if `rclpy` belongs to a sourced ROS 2."""
    if not (rclpy.parent / "ros_wheels_bootstrapper.pth").exists():
        return None
    prefix = rclpy.parents[3]
    if str(prefix / "lib") in os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep):
        return prefix
    cure = (
        "unset _ROS_WHEELS_BOOTSTRAP_COMPLETE, which another Python environment has set"
        if prefix == Path(sys.prefix)
        else "install et-fleet[ros] in a virtual environment"
    )
    raise InputError(f"the ROS wheels in {rclpy.parent} cannot find their libraries: {cure}")


def _own_site_packages() -> Path | None:
    """The site-packages of this virtual environment, if it is one and we may write to it."""
    folder = Path(sysconfig.get_path("purelib"))
    return folder if sys.prefix != sys.base_prefix and os.access(folder, os.W_OK) else None


def _store() -> Path:
    """Return the folder for builds: in the virtual environment if possible, or else the cache."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return (_own_site_packages() or cache) / _STORE


def _fingerprint(source: Path, rclpy: Path) -> str:
    """A name that changes with the messages, with Python and with the ROS they are built for."""
    ros = rclpy / "__init__.py"
    digest = hashlib.sha256(f"{sys.version} {ros} {ros.stat().st_mtime_ns}".encode())
    for file in [source / "CMakeLists.txt", *sorted(source.glob("msg/*.msg"))]:
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()[:16]


def _activate(built: Path) -> None:
    """Put a build on the path of this process, its children and, if we may, the environment."""
    sys.path.insert(0, str(built))
    sys.modules.pop("et_msgs", None)
    importlib.invalidate_caches()
    inherited = os.environ.get("PYTHONPATH")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(built), inherited]))
    if site_packages := _own_site_packages():
        draft = built / f"{os.getpid()}.pth"
        draft.write_text(f"{built.relative_to(site_packages)}\n")
        draft.replace(site_packages / f"{_STORE}.pth")


if __name__ == "__main__":
    try:
        ensure_ros()
    except (InputError, RunError) as error:
        sys.exit(f"et-fleet: {error}")
