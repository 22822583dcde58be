# ROS 2 parameters, designed by et-fleet from scenario.yaml.
# The bounds hold only for these values: change the scenario and design again.
# Certified bound on the summed squared error in the long run: none.
# The paper's bound on the summed squared error in the long run: none.
# Not covered: delay; saturation; a driven leader; an observer; actuator lag; a drift that looks ahead.
# Assumed: robots tick at the same instants.

/**/leader:
  ros__parameters:
    format_version: 2
    states: 2
    inputs: 1
    outputs: 1
    name: "leader"
    drift: 0.256
    A: [0.0, 1.0, 0.0, 0.0]
    B: [0.0, 1.0]
    K: [-10.410606278319435, -6.645707100132818]
    Y: [0.6383599156640795, 0.13091049021824797, 0.13091049021824797, 0.0749094261838187]
    Q: [1.000001, 0.0, 0.0, 0.11376399820397425]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    max_input: [3.0]
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    C: [1.0, 0.0]
    positions: [0]
    observer_gain: [0.312156294137525, 1.129389465656551]
    leader_gain: [0.7045393366247521, 8.207374785166934, 48.147744758779176]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.5289988860110694]
    drift_metric: [1.0, 1.89, 0.893025, 1.89, 3.5721, 1.68781725, 0.893025, 1.68781725, 0.7974936506249999]
    brake_gain: [0.0, 1.7009789177324486]
    hold_gain: [1.4579819294849556, 0.857142857142857]
    brake_delay: 0.34
    max_jump: 0.5
    leader_max_input: [0.5]
    tolerance: 0.10200000000000001
    transient: 2.0
    sensor_noise: 0.002
    delay: 0.02
    sensor.type: "state"
    command.type: "float64_multi_array"
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false

/**/ada:
  ros__parameters:
    format_version: 2
    states: 2
    inputs: 1
    outputs: 1
    name: "ada"
    neighbours: ["leader"]
    offset: [-2.0, 0.0]
    A: [0.0, 1.0, 0.0, 0.0]
    B: [0.0, 1.0]
    K: [-10.410606278319435, -6.645707100132818]
    Y: [0.6383599156640795, 0.13091049021824797, 0.13091049021824797, 0.0749094261838187]
    Q: [1.000001, 0.0, 0.0, 0.11376399820397425]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    max_input: [3.0]
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    C: [1.0, 0.0]
    positions: [0]
    observer_gain: [0.312156294137525, 1.129389465656551]
    leader_gain: [0.7045393366247521, 8.207374785166934, 48.147744758779176]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.5289988860110694]
    drift_metric: [1.0, 1.89, 0.893025, 1.89, 3.5721, 1.68781725, 0.893025, 1.68781725, 0.7974936506249999]
    brake_gain: [0.0, 1.7009789177324486]
    hold_gain: [1.4579819294849556, 0.857142857142857]
    brake_delay: 0.34
    max_jump: 0.5
    leader_max_input: [0.5]
    tolerance: 0.10200000000000001
    transient: 2.0
    sensor_noise: 0.002
    delay: 0.02
    sensor.type: "state"
    command.type: "float64_multi_array"
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false

/**/bo:
  ros__parameters:
    format_version: 2
    states: 2
    inputs: 1
    outputs: 1
    name: "bo"
    neighbours: ["ada"]
    offset: [-4.0, 0.0]
    neighbour_offsets: [-2.0, 0.0]
    A: [0.0, 1.0, 0.0, 0.0]
    B: [0.0, 1.0]
    K: [-10.410606278319435, -6.645707100132818]
    Y: [0.6383599156640795, 0.13091049021824797, 0.13091049021824797, 0.0749094261838187]
    Q: [1.000001, 0.0, 0.0, 0.11376399820397425]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    max_input: [3.0]
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    C: [1.0, 0.0]
    positions: [0]
    observer_gain: [0.312156294137525, 1.129389465656551]
    leader_gain: [0.7045393366247521, 8.207374785166934, 48.147744758779176]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.5289988860110694]
    drift_metric: [1.0, 1.89, 0.893025, 1.89, 3.5721, 1.68781725, 0.893025, 1.68781725, 0.7974936506249999]
    brake_gain: [0.0, 1.7009789177324486]
    hold_gain: [1.4579819294849556, 0.857142857142857]
    brake_delay: 0.34
    max_jump: 0.5
    leader_max_input: [0.5]
    tolerance: 0.10200000000000001
    transient: 2.0
    sensor_noise: 0.002
    delay: 0.02
    sensor.type: "state"
    command.type: "float64_multi_array"
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false
