# ROS 2 parameters, designed by et-fleet from scenario-1.yaml.
# The bounds hold only for these values: change the scenario and design again.
# Certified bound on the summed squared error in the long run: 0.000919513.
# The paper's bound on the summed squared error in the long run: 0.0136453.
# Not covered: loss; delay; saturation; nonlinearity; scripted events.

/**/leader:
  ros__parameters:
    format_version: 1
    states: 2
    inputs: 2
    name: "leader"
    drift: 0.01
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-2.8284271373055736, -0.0, -0.0, -2.8284271373055736]
    Y: [1.4142135624438057, 0.0, 0.0, 1.4142135624438057]
    Q: [4.0, 0.0, 0.0, 4.0]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    max_input: [2.0, 2.0]
    safe_command: [0.0, 0.0]
    heartbeat: 1.0
    neighbour_timeout: 5.5
    leader_timeout: 7.5
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "odometry"
    sensor.topic: "wheels/odom"
    sensor.fields: ["x", "y"]
    sensor.offset: [0.1, 0.0]
    command.type: "twist_stamped"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.25
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false

/**/port:
  ros__parameters:
    format_version: 1
    states: 2
    inputs: 2
    name: "port"
    neighbours: ["leader"]
    drift: 0.01
    offset: [-1.0, 1.0]
    trigger.mu: 0.1
    trigger.nu: 1.0
    trigger.sigma: 0.2
    trigger.gamma: 0.01
    trigger.alpha: 0.49999999780479365
    trigger.omega: 0.001
    trigger.theta: 1.0
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-2.8284271373055736, -0.0, -0.0, -2.8284271373055736]
    Y: [1.4142135624438057, 0.0, 0.0, 1.4142135624438057]
    Q: [4.0, 0.0, 0.0, 4.0]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    max_input: [2.0, 2.0]
    safe_command: [0.0, 0.0]
    heartbeat: 1.0
    neighbour_timeout: 5.5
    leader_timeout: 7.5
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "odometry"
    sensor.topic: "wheels/odom"
    sensor.fields: ["x", "y"]
    sensor.offset: [0.1, 0.0]
    command.type: "twist_stamped"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.25
    drive.origin: [-1.0, 1.0, 0.5]
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false

/**/starboard:
  ros__parameters:
    format_version: 1
    states: 2
    inputs: 2
    name: "starboard"
    neighbours: ["port"]
    drift: 0.01
    offset: [-1.0, -1.0]
    neighbour_offsets: [-1.0, 1.0]
    trigger.mu: 0.1
    trigger.nu: 1.0
    trigger.sigma: 0.2
    trigger.gamma: 0.01
    trigger.alpha: 0.49999999780479365
    trigger.omega: 0.001
    trigger.theta: 1.000093707247451
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-2.8284271373055736, -0.0, -0.0, -2.8284271373055736]
    Y: [1.4142135624438057, 0.0, 0.0, 1.4142135624438057]
    Q: [4.0, 0.0, 0.0, 4.0]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    max_input: [2.0, 2.0]
    safe_command: [0.0, 0.0]
    heartbeat: 1.0
    neighbour_timeout: 5.5
    leader_timeout: 7.5
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "odometry"
    sensor.topic: "wheels/odom"
    sensor.fields: ["x", "y"]
    sensor.offset: [0.1, 0.0]
    command.type: "twist_stamped"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.25
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false
