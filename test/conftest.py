"""What all tests share: a private DDS domain, seeded properties, and required folders."""

import os
import signal
from contextlib import ExitStack, suppress

import pytest
from hypothesis import HealthCheck, settings

from et_bringup.domain import private_domain
from et_bringup.ros_setup import ensure_ros
from et_core.errors import InputError

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

#: The markers that all tests in these folders have.
_FOLDER_MARKERS = {"launch": ("wall_time",), "network": ("wall_time", "slow")}
_session = ExitStack()
_NO_ROS = pytest.StashKey[str]()


def pytest_configure(config):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _let_children_hear_signals()
    try:
        ensure_ros()
    except InputError as error:
        config.stash[_NO_ROS] = str(error)
    _session.enter_context(private_domain())


def _let_children_hear_signals():
    """A background job ignores SIGINT, and `nohup` SIGHUP. Children would inherit that, but they
    do not inherit a handler.
    """
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *ignored: None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Among workers, one takes all tests on wall time, first. The rest go out file by file."""
    for item in items:
        for marker in _FOLDER_MARKERS.get(item.path.parent.name, ()):
            item.add_marker(marker)

    def on_wall_time(item):
        return item.get_closest_marker("wall_time")

    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: (not on_wall_time(item), not item.get_closest_marker("ros")))
        for item in items:
            group = "wall_time" if on_wall_time(item) else item.path.stem
            item.add_marker(pytest.mark.xdist_group(group))


def pytest_unconfigure():
    _session.close()


def pytest_sessionfinish(session, exitstatus):
    """colcon takes "no tests" for a pass, and under launch_testing that is what becomes of the
    whole suite if one file has a failing `importorskip` at its top.
    """
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_runtest_setup(item):
    if item.get_closest_marker("ros") and (reason := item.config.stash.get(_NO_ROS, None)):
        pytest.skip(reason)


def _forbid_skip(report):
    """ET_FLEET_REQUIRE=launch,gazebo turns skips in those folders of test/ into failures."""
    folders = set(report.nodeid.split("::")[0].split("/")[:-1])
    if report.skipped and folders & set(os.environ.get("ET_FLEET_REQUIRE", "").split(",")):
        report.outcome, report.longrepr = "failed", f"required, but skipped: {report.longrepr}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _forbid_skip((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _forbid_skip((yield).get_result())


@pytest.fixture(autouse=True)
def _priority_on_wall_time(request):
    """A test on wall time plays robots, which a busy machine would stall. So where that is allowed,
    its own thread runs ahead of other work. What it starts, such as a compiler, does not.
    """
    if request.node.get_closest_marker("wall_time"):
        with suppress(PermissionError):
            os.sched_setscheduler(0, os.SCHED_RR | os.SCHED_RESET_ON_FORK, os.sched_param(1))
            usual = os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0)
            request.addfinalizer(lambda: os.sched_setscheduler(0, *usual))


@pytest.fixture
def bench():
    """A real ROS context with a probe node, in a namespace of the test's own."""
    from support.bench import Bench

    with Bench() as running:
        yield running


@pytest.fixture
def processes(tmp_path):
    """Starts processes, and ends those that a test leaves."""
    from support.processes import Processes

    with Processes(tmp_path) as started:
        yield started
    started.print_logs()  # pytest shows them if the test failed.
