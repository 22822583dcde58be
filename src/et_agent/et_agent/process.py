"""Runs nodes as a process, and ends it cleanly."""

import gc
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from et_core.errors import InputError, RunError

_SPIN_SECONDS = 0.1  # How soon a signal or the end of the work is noticed.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def make_executor(context: Any = None) -> Any:
    """Return the events executor, which halves the cost of a tick, where rclpy has one."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Collect stop signals in a list, so that the work can end between two callbacks."""
    signals: list[int] = []
    before = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
    for number, handler in before.items():
        if number != signal.SIGHUP or handler != signal.SIG_IGN:  # nohup ignores SIGHUP.
            signal.signal(number, lambda number, frame: signals.append(number))
    try:
        yield signals
    finally:
        for number, handler in before.items():
            # `ros2 launch` passes Ctrl-C on, so a second one follows the first.
            signal.signal(number, signal.SIG_IGN if signals else handler)


@contextmanager
def ros(args: Sequence[str]) -> Iterator[None]:
    """Start and stop ROS. Signals are not left to rclpy, which would shut down at once."""
    try:
        rclpy.init(args=list(args), signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"bad ROS arguments or parameter file: {error}") from error
    try:
        yield
    finally:
        rclpy.try_shutdown()


def own(nodes: Iterable[Node], cleanup: ExitStack, stops: Sequence[int]) -> list[Node]:
    """Create the nodes until a stop signal comes, and have `cleanup` destroy them."""
    made = []
    try:
        for node in nodes:
            cleanup.callback(node.destroy_node)
            made.append(node)
            if stops:
                break
    except _rclpy.RCLError as error:  # For example, security is required but not available.
        raise RunError(f"ROS could not create a node: {error}") from error
    return made


def execute(nodes: Sequence[Node], cleanup: ExitStack) -> Callable[[], None]:
    """Return a function that spins the nodes for a moment.

    `cleanup` calls each node's `stop` while ROS is still up, so a last command can go out.
    """
    executor = make_executor()
    moment = Future()

    def end_moment() -> None:
        if not moment.done():
            moment.set_result(None)

    def spin_briefly() -> None:
        nonlocal moment
        moment = Future()
        executor.spin_until_future_complete(moment, timeout_sec=_SPIN_SECONDS)

    # The timer and the timeout are both needed. Kilted's events executor hangs without a timeout,
    # and obeys one only when it has nothing to do.
    nodes[0].create_timer(_SPIN_SECONDS, end_moment, clock=Clock(clock_type=ClockType.STEADY_TIME))
    cleanup.callback(executor.shutdown)
    for node in nodes:
        executor.add_node(node)
        if stop := getattr(node, "stop", None):
            cleanup.callback(stop)
    gc.freeze()  # Keeps the collector's pauses short.
    return spin_briefly


def run_nodes(make_nodes: Callable[[], Iterable[Node]], args: Sequence[str] | None = None) -> int:
    """Spin nodes until a signal comes or one is `finished`, and return the exit code."""
    np.seterr(over="ignore", invalid="ignore")  # Agents check their own results.
    try:
        with ExitStack() as cleanup:
            stops = cleanup.enter_context(stop_requests())
            cleanup.enter_context(ros(sys.argv if args is None else args))
            nodes = own(make_nodes(), cleanup, stops)
            spin_briefly = execute(nodes, cleanup)
            finishing = [node for node in nodes if hasattr(node, "finished")]
            while not stops and not any(node.finished() for node in finishing):
                spin_briefly()
            stops.append(signal.SIGTERM)  # Makes `stop_requests` ignore signals during the exit.
    except (InputError, RunError) as error:
        get_logger("et_fleet").fatal(str(error))
        return 2 if isinstance(error, InputError) else 1
    return 0
