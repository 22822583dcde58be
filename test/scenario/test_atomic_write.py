"""A file is wholly new or left as it was."""

import os
import stat
import subprocess
import sys

import pytest

from et_scenario.files import atomic_write, check_writable
from support.scenario_samples import refusal


def write(path, text="new"):
    with atomic_write(path) as file:
        file.write(text)


def python(code, *arguments, **options):
    program = f"import sys\nfrom et_scenario.files import atomic_write\n{code}"
    return subprocess.run([sys.executable, "-c", program, *arguments], timeout=60, **options)


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out.yaml"
    path.write_text("old")
    return path


def test_the_old_file_stands_until_the_new_one_is_whole(old):
    with atomic_write(old) as file:
        file.write("né")
        file.flush()
        assert old.read_text() == "old"
    assert old.read_bytes() == "né".encode()
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("failure", [ValueError, KeyboardInterrupt, FileNotFoundError])
def test_a_failure_leaves_the_old_file_and_no_litter(old, failure):
    with pytest.raises(failure), atomic_write(old) as file:
        file.write("half")
        raise failure
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_running_out_of_room_is_a_run_error_and_leaves_the_old_file(old):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
with atomic_write(sys.argv[1]) as file:
    file.write("x" * 100)
"""
    result = python(code, old, capture_output=True, text=True)
    assert f"RunError: could not finish writing {old}" in result.stderr
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_the_caller_may_seek_and_close(old):
    with atomic_write(old, binary=True) as file:
        file.write(b"\x00bc")
        file.seek(0)
        file.write(b"a")
        file.close()
    assert old.read_bytes() == b"abc"


def test_a_mode_is_kept_and_a_new_file_gets_the_usual_one(old):
    usual = old.stat().st_mode
    old.chmod(0o640)
    write(old)
    write(old.with_name("n" * 255))
    assert stat.S_IMODE(old.stat().st_mode) == 0o640
    assert old.with_name("n" * 255).stat().st_mode == usual


@pytest.mark.parametrize("target", ["out.yaml", "not-yet.yaml"])
def test_a_link_is_written_through(old, target):
    link = old.with_name("link")
    link.symlink_to(target)
    write(link)
    assert link.is_symlink()
    assert old.with_name(target).read_text() == "new"


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(pipe)
        assert reader.read() == "new"
    assert pipe.is_fifo()


def test_standard_output_keeps_its_order_when_it_goes_to_a_file(old):
    code = """
print(1)
with atomic_write("/dev/stdout") as file:
    print(2, file=file)
print(3)
"""
    with old.open("a") as log:
        python(code, stdout=log, check=True)
    assert old.read_text() == "old1\n2\n3\n"


@pytest.mark.parametrize("attempt", [write, check_writable])
@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("", "is a folder"),
        ("new/", "is a folder"),
        ("gone/out.yaml", "does not exist"),
        ("out.yaml/inside", "Not a directory"),
        ("n" * 300, "too long"),
        ("loop", "symbolic links"),
    ],
    ids=lambda text: text[:16],
)
def test_a_place_that_cannot_be_written_is_refused(old, attempt, place, cause):
    old.with_name("loop").symlink_to("loop")
    assert cause in refusal(attempt, f"{old.parent}/{place}")
    assert sorted(path.name for path in old.parent.iterdir()) == ["loop", "out.yaml"]


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write to anything")
def test_what_is_read_only_is_refused(old):
    old.chmod(0o444)
    assert "read-only" in refusal(write, old)
    old.parent.chmod(0o555)
    assert "Permission denied" in refusal(check_writable, old.with_name("other"))
    old.parent.chmod(0o755)


def test_checking_changes_nothing(old):
    check_writable(old)
    check_writable(old.with_name("other"))
    assert list(old.parent.iterdir()) == [old]
    assert old.read_text() == "old"
