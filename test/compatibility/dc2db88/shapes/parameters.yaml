# ROS 2 parameters, designed by et-fleet from scenario.yaml.
# The bounds hold only for these values: change the scenario and design again.
# Certified bound on the summed squared error in the long run: none.
# The paper's bound on the summed squared error in the long run: none.
# Not covered: delay; nonlinearity; a driven leader; scripted events; an observer; a drift that looks ahead; controller.max_speed; controller.shape_time; graph.frame; graph.shapes.
# Assumed: robots tick at the same instants.
# Warning: nothing keeps the robots apart, so one that is held up or starts out of its place can be driven into: give goal.min_separation

/**/leader:
  ros__parameters:
    format_version: 2
    states: 2
    inputs: 2
    name: "leader"
    drift: 0.129
    shape_offsets: [-0.8, 0.5, -0.8, 0.0, -1.4, -0.5, -1.6, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.0389612681766502, -0.0, -0.0, -3.0389612681766502]
    Y: [0.3290601333000845, 0.0, 0.0, 0.3290601333000845]
    Q: [1.000001, 0.0, 0.0, 1.000001]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    observer_gain: [0.26800541477386686, 0.0, 0.0, 0.26800541477386686]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.1
    copy_heartbeats: false
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.8
    formation.axes: [0, 1]
    formation.frame: "leader"
    formation.reach: 1.6
    formation.rest: 0.04000000000000001
    formation.rate: 9.0
    formation.shapes: ["column"]
    formation.shape_time: 4.1
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    drive.origin: [0.0, 0.0, 0.0]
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
    inputs: 2
    name: "ada"
    neighbours: ["leader", "bo"]
    offset: [-0.8, 0.5]
    neighbour_offsets: [0.0, 0.0, -1.4, -0.5]
    shape_offsets: [-0.8, 0.5, -0.8, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.0389612681766502, -0.0, -0.0, -3.0389612681766502]
    Y: [0.3290601333000845, 0.0, 0.0, 0.3290601333000845]
    Q: [1.000001, 0.0, 0.0, 1.000001]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    observer_gain: [0.26800541477386686, 0.0, 0.0, 0.26800541477386686]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.1
    copy_heartbeats: false
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.8
    formation.axes: [0, 1]
    formation.frame: "leader"
    formation.reach: 1.6
    formation.rest: 0.04000000000000001
    formation.rate: 9.0
    formation.shapes: ["column"]
    formation.shape_time: 4.1
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    drive.origin: [-0.8, 0.5, 0.0]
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
    inputs: 2
    name: "bo"
    neighbours: ["leader", "ada"]
    offset: [-1.4, -0.5]
    neighbour_offsets: [0.0, 0.0, -0.8, 0.5]
    shape_offsets: [-1.4, -0.5, -1.6, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.0389612681766502, -0.0, -0.0, -3.0389612681766502]
    Y: [0.3290601333000845, 0.0, 0.0, 0.3290601333000845]
    Q: [1.000001, 0.0, 0.0, 1.000001]
    law: "relay"
    period: 0.05
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 2.32
    leader_timeout: 2.6599999999999997
    sensor_timeout: 0.25
    max_skew: 0.25
    observer_gain: [0.26800541477386686, 0.0, 0.0, 0.26800541477386686]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.1
    copy_heartbeats: false
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.8
    formation.axes: [0, 1]
    formation.frame: "leader"
    formation.reach: 1.6
    formation.rest: 0.04000000000000001
    formation.rate: 9.0
    formation.shapes: ["column"]
    formation.shape_time: 4.1
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "holonomic"
    drive.lookahead: 0.2
    drive.origin: [-1.4, -0.5, 0.0]
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false
