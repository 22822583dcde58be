"""Run a command cut off from the machine, and end it when this script's standard input closes.

    python -I -S isolation.py WORK ROOT DESCRIPTORS /PATH/OF/COMMAND ARGUMENT...

ROOT is a folder to chroot into, where WORK appears as /tmp; or / for this machine's files; or
empty for no namespaces at all. DESCRIPTORS are open files that only the command keeps. The
command's output goes to standard error, and its exit status to standard output.

The parent process holds the other end of standard input. So however the parent ends, the command
is killed and WORK is removed. Mounts end with their namespace.

This is a separate script that uses only the standard library, because a process with threads
cannot enter a user namespace.
"""

import contextlib
import ctypes
import fcntl
import os
import shutil
import signal
import socket
import struct
import sys
import threading

_CLONE_NEWNS, _CLONE_NEWUSER, _CLONE_NEWNET = 0x20000, 0x10000000, 0x40000000
_MS_BIND, _MS_REC, _MS_PRIVATE = 0x1000, 0x4000, 0x40000
_SIOCSIFFLAGS, _IFF_UP = 0x8914, 0x1
_PR_SET_PDEATHSIG = 1


def _call(function: str, *arguments: object) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments) != 0:
        raise OSError(f"{function}: {os.strerror(ctypes.get_errno())}")


def _mount(source: str, target: str, flags: int) -> None:
    _call("mount", os.fsencode(source), os.fsencode(target), None, ctypes.c_ulong(flags), None)


def _enter_namespaces() -> None:
    """Get private mounts and a loopback-only network. Without root, use a user namespace too."""
    user, group = os.geteuid(), os.getegid()
    try:
        _call("unshare", _CLONE_NEWNS | _CLONE_NEWNET)
    except OSError:
        _call("unshare", _CLONE_NEWUSER | _CLONE_NEWNS | _CLONE_NEWNET)
        maps = {"setgroups": "deny", "uid_map": f"0 {user} 1", "gid_map": f"0 {group} 1"}
        for name, text in maps.items():
            descriptor = os.open(f"/proc/self/{name}", os.O_WRONLY)
            os.write(descriptor, text.encode())
            os.close(descriptor)
    _mount("none", "/", _MS_REC | _MS_PRIVATE)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        fcntl.ioctl(control, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))


def _exec_isolated(work: str, root: str, command: list[str]) -> None:
    os.setpgid(0, 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    os.chdir(work)
    if root:
        _enter_namespaces()
    if root not in ("", "/"):
        _mount("/dev", f"{root}/dev", _MS_BIND | _MS_REC)
        _mount(work, f"{root}/tmp", _MS_BIND)
        os.chroot(root)
        os.chdir("/tmp")
    _call("prctl", _PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    os.execv(command[0], command)


def _report_end(child: int) -> None:
    """Print the command's exit status, but leave it unreaped so that its id stays ours to kill."""
    with contextlib.suppress(OSError):
        end = os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
        if end is not None:
            os.write(1, b"%d\n" % (end.si_status * (1 if end.si_code == os.CLD_EXITED else -1)))


def _watch(child: int, work: str, inherited: list[int]) -> None:
    # Both sides set the group, so that it exists whichever runs first.
    with contextlib.suppress(OSError):
        os.setpgid(child, child)
    for descriptor in inherited:
        os.close(descriptor)
    threading.Thread(target=_report_end, args=(child,), daemon=True).start()
    os.read(0, 1)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)
    os.waitpid(child, 0)
    shutil.rmtree(work, ignore_errors=True)


def main(work: str, root: str, descriptors: str, *command: str) -> None:
    child = os.fork()
    if child:
        _watch(child, work, [int(number) for number in descriptors.split()])
        return
    try:
        _exec_isolated(work, root, list(command))
    except OSError as error:
        sys.exit(f"cannot start {command[0]}: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
