"""The plant node, and beside it a node that prints true states and diagnostics as JSON lines."""

import json
from dataclasses import asdict

from diagnostic_msgs.msg import DiagnosticArray
from et_msgs.msg import State
from rclpy.qos import QoSProfile, ReliabilityPolicy

from et_agent.conversion import from_time
from et_agent.health import from_status
from et_agent.process import run_nodes
from et_agent.quiet import QuietNode
from et_sim.plant_node import make_plant_node


def on_truth(truth):
    print(json.dumps({"stamp": from_time(truth.stamp), "x": list(truth.x)}), flush=True)


def on_report(report):
    for health in map(from_status, report.status):
        print(json.dumps(asdict(health)), flush=True)


def make_nodes():
    yield from make_plant_node()
    witness = QuietNode("witness")
    qos = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
    witness.create_subscription(State, "plant/truth", on_truth, qos)
    witness.create_subscription(DiagnosticArray, "/diagnostics", on_report, qos)
    yield witness


if __name__ == "__main__":
    raise SystemExit(run_nodes(make_nodes))
