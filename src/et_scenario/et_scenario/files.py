"""Writing a file so that it is either wholly new or left as it was."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from et_core.errors import InputError, RunError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike) -> None:
    """Raise `InputError` now if `atomic_write(path)` would, before any long work is done."""
    with _refusing(path):
        if not _is_stream(_status(path)):
            descriptor, temporary = _create_beside(Path(path).resolve())
            os.close(descriptor)
            temporary.unlink()


@contextmanager
def atomic_write(path: PathLike, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a file that takes the place of `path` if, and only if, the block ends well.

    A symbolic link is written through, and an existing file keeps its permissions. A pipe or a
    device cannot be replaced, so it is written directly. Raises `InputError` for a place that
    cannot be written to, and `RunError` if the writing fails part way, as on a full disk.
    """
    with _refusing(path):
        old = _status(path)
    writer = _streaming(path, old, binary) if _is_stream(old) else _replacing(path, old, binary)
    try:
        with writer as file:
            yield file
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise RunError(f"could not finish writing {path}: {error.strerror}") from error
        raise


@contextmanager
def _replacing(path: PathLike, old: os.stat_result | None, binary: bool) -> Iterator[IO[Any]]:
    with _refusing(path):
        target = Path(path).resolve()
        descriptor, temporary = _create_beside(target)
    try:
        if old is not None:
            _inherit(temporary, old)
        with _opened(os.dup(descriptor), binary) as file:  # A copy, since the caller may close it.
            yield file
        os.fsync(descriptor)
        with _refusing(path):
            temporary.replace(target)
    finally:
        os.close(descriptor)
        temporary.unlink(missing_ok=True)


@contextmanager
def _streaming(path: PathLike, old: os.stat_result | None, binary: bool) -> Iterator[IO[Any]]:
    own = _own_output(old)
    sys.stdout.flush()
    with _refusing(path):
        descriptor = os.open(path, os.O_WRONLY) if own is None else os.dup(own)
    with _opened(descriptor, binary) as file:
        yield file


def _opened(descriptor: int, binary: bool) -> IO[Any]:
    if binary:
        return os.fdopen(descriptor, "wb")
    return os.fdopen(descriptor, "w", encoding="utf-8", errors="replace", newline="\n")


def _status(path: PathLike) -> os.stat_result | None:
    """Return what is at `path` now, or None if nothing is."""
    try:
        status = Path(path).stat()
    except FileNotFoundError:
        status = None
    if os.fspath(path).endswith(os.sep) or (status and stat.S_ISDIR(status.st_mode)):
        raise InputError(f"cannot write {os.fspath(path)!r}: it is a folder; add a file name")
    if status and not os.access(path, os.W_OK) and _own_output(status) is None:
        raise InputError(f"cannot write {path}: it is read-only; choose another name")
    return status


def _is_stream(status: os.stat_result | None) -> bool:
    if status is None:
        return False
    return not stat.S_ISREG(status.st_mode) or _own_output(status) is not None


def _own_output(status: os.stat_result | None) -> int | None:
    """Return 1 or 2 if this is where standard output or error goes, as /dev/stdout is."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if status and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


def _create_beside(target: Path) -> tuple[int, Path]:
    temporary = target.with_name(f".et-fleet-{secrets.token_hex(8)}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(temporary, flags, 0o666), temporary


def _inherit(temporary: Path, old: os.stat_result) -> None:
    """Copy the owner and the mode, as far as the user and the file system allow."""
    with suppress(OSError, AttributeError):
        os.chown(temporary, old.st_uid, old.st_gid)
    with suppress(OSError):
        temporary.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def _refusing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(
            f"cannot write {path}: its folder does not exist or takes no new files; "
            "create the folder or choose another"
        ) from error
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from error
