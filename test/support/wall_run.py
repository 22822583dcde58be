"""One whole run of a design on wall time: a process a robot, each on a host of a lossy radio."""

import json
import pickle
import subprocess
import sys
import time
from pathlib import Path

_DISCOVERY = 5.0  # Seconds. The plant cannot see whether the robots have found each other.


def run_over_radio(design, folder, processes, network, loss, outages=()):
    """Return the run's figures, and the nodes' logs. The design must not be in lock step.

    `outages` are pairs of a start and a length, in seconds, in which the whole radio is dead.
    Among the figures, `captured` has the radio's packets, timed from the run's start.
    """
    from et_bringup import plan
    from et_design.parameter_file import write_parameters
    from support.processes import PATIENCE, wait_until
    from support.sniffer import Sniffer

    params, pickled = folder / "params.yaml", folder / "design.pickle"
    write_parameters(design, params)
    pickled.write_bytes(pickle.dumps(design))
    # Ahead of whatever else the machine is doing, where that is allowed.
    urgent = ["chrt", "--rr", "1"]
    if subprocess.run([*urgent, "true"], capture_output=True).returncode:
        urgent = []
    nodes = {
        name: processes.start(
            urgent + network.add(name).command(*plan.robot(name, params).command())
        )
        for name in design.fleet.names
    }
    host = network.add("plant", wired=True)
    sniffer = Sniffer(processes, network)
    plant = processes.start(urgent + host.command(sys.executable, __file__, pickled))
    wait_until(lambda: "\n" in plant.output or plant.poll() is not None, "the nodes to be found")
    assert plant.output, plant.log
    started = float(plant.output.split()[0])
    network.lose(loss)
    for start, length in outages:
        time.sleep(max(started + start - time.monotonic(), 0))
        with network.silenced():
            time.sleep(length)
    assert plant.wait(design.scenario.simulation.duration + PATIENCE) == 0, plant.log
    figures = json.loads(plant.output.splitlines()[-1])
    logs = {name: node.log for name, node in nodes.items()}
    figures["captured"] = [each._replace(time=each.time - started) for each in sniffer.packets]
    return {**figures, "lost": network.count("lost")["packets"]}, logs


def _play(pickled):
    """Be the robots' drivers: publish the sensors and take the commands, waiting for no one."""
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    from et_agent.quiet import QuietNode
    from et_sim.batch import Batch
    from et_sim.plants import make_plant
    from et_sim.ros.stage import Stage

    design = pickle.loads(Path(pickled).read_bytes())
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node, executor, batch = QuietNode("plant"), SingleThreadedExecutor(), Batch([design])
    executor.add_node(node)
    stage = Stage(node, batch, make_plant(batch), None, lambda: None)

    def spin_until(moment):
        while (left := moment - time.monotonic()) > 0:
            executor.spin_once(timeout_sec=left)

    sensors = [each.sensor_topic(name) for name, each in design.scenario.interfaces.items()]
    while not all(node.count_subscribers(f"/{topic}") for topic in sensors):
        spin_until(time.monotonic() + 0.1)
    spin_until(time.monotonic() + _DISCOVERY)
    stage.epoch, started, stalled = time.time_ns(), time.monotonic(), 0
    print(started, flush=True)
    while not stage.world.finished:
        next_tick = started + (stage.world.tick + 1) * batch.period
        in_time = time.monotonic() < next_tick
        stalled += not in_time
        stage.open_tick(publish=in_time)
        spin_until(next_tick)
        stage.close_tick()
        stage.step()
    (trace,) = stage.world.traces()
    figures = {"worst_error": trace.worst_error, "messages": trace.messages, "stalled": stalled}
    print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    _play(sys.argv[1])
