# ROS 2 parameters, designed by et-fleet from scenario.yaml.
# The bounds hold only for these values: change the scenario and design again.
# Certified bound on the summed squared error in the long run: none.
# The paper's bound on the summed squared error in the long run: none.
# Not covered: delay; nonlinearity; a driven leader; actuator lag; an observer; a drift that looks ahead; controller.max_speed; controller.max_turn_rate; goal.min_separation; graph.frame.
# Assumed: robots tick at the same instants.

/**/leader:
  ros__parameters:
    format_version: 2
    states: 2
    inputs: 2
    name: "leader"
    drift: 0.236
    shape_offsets: [-0.9, 0.0, -1.8, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.2231524533461196, -0.0, -0.0, -3.2231524533461196]
    Y: [0.4000014521499021, 0.0, 0.0, 0.4000014521499021]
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
    observer_gain: [0.22662071404050088, 0.0, 0.0, 0.22662071404050088]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.28926437257459203, 0.0, 0.0, 0.28926437257459203]
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.5
    max_turn_rate: 1.9
    formation.axes: [0, 1]
    formation.frame: "trail"
    formation.lever: 0.1
    formation.reach: 1.8
    formation.rest: 0.04000000000000001
    formation.knots: 15
    formation.knot_spacing: 0.2
    formation.rate: 9.0
    formation.separation: 0.45565685424949237
    formation.berth: 0.05625
    formation.stride: 0.257
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.1
    drive.origin: [-0.1, 0.0, 0.0]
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
    neighbours: ["leader"]
    offset: [-0.9, 0.0]
    shape_offsets: [-0.9, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.2231524533461196, -0.0, -0.0, -3.2231524533461196]
    Y: [0.4000014521499021, 0.0, 0.0, 0.4000014521499021]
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
    observer_gain: [0.22662071404050088, 0.0, 0.0, 0.22662071404050088]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.28926437257459203, 0.0, 0.0, 0.28926437257459203]
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.5
    max_turn_rate: 1.9
    formation.axes: [0, 1]
    formation.frame: "trail"
    formation.lever: 0.1
    formation.reach: 1.8
    formation.rest: 0.04000000000000001
    formation.knots: 15
    formation.knot_spacing: 0.2
    formation.rate: 9.0
    formation.separation: 0.45565685424949237
    formation.berth: 0.05625
    formation.stride: 0.257
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.1
    drive.origin: [-1.0, 0.0, 0.0]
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
    neighbours: ["ada"]
    offset: [-1.8, 0.0]
    neighbour_offsets: [-0.9, 0.0]
    shape_offsets: [-1.8, 0.0]
    A: [0.0, 0.0, 0.0, 0.0]
    B: [1.0, 0.0, 0.0, 1.0]
    K: [-3.2231524533461196, -0.0, -0.0, -3.2231524533461196]
    Y: [0.4000014521499021, 0.0, 0.0, 0.4000014521499021]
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
    observer_gain: [0.22662071404050088, 0.0, 0.0, 0.22662071404050088]
    leader_gain: [0.47453755797767644, 0.0, 0.0, 0.47453755797767644, 2.9357959236446147, 0.0, 0.0, 2.9357959236446147]
    input_timeout: 1.2
    copy_heartbeats: false
    actuator_lag: 0.1
    actuator_gain: [0.28926437257459203, 0.0, 0.0, 0.28926437257459203]
    drift_metric: [1.0, 0.0, 0.8, 0.0, 0.0, 1.0, 0.0, 0.8, 0.8, 0.0, 0.6400000000000001, 0.0, 0.0, 0.8, 0.0, 0.6400000000000001]
    max_jump: 0.5
    tolerance: 0.1028284271247462
    transient: 2.0
    sensor_noise: 0.00282842712474619
    delay: 0.02
    max_speed: 0.5
    max_turn_rate: 1.9
    formation.axes: [0, 1]
    formation.frame: "trail"
    formation.lever: 0.1
    formation.reach: 1.8
    formation.rest: 0.04000000000000001
    formation.knots: 15
    formation.knot_spacing: 0.2
    formation.rate: 9.0
    formation.separation: 0.45565685424949237
    formation.berth: 0.05625
    formation.stride: 0.257
    formation.reaction: 0.301
    sensor.type: "odometry"
    sensor.fields: ["x", "y"]
    command.type: "twist"
    command.fields: ["vx", "vy"]
    command.scale: 1.0
    command.frame: "base_link"
    drive.type: "differential"
    drive.lookahead: 0.1
    drive.origin: [-1.9, 0.0, 0.0]
    qos.profile: "dual"
    qos.depth: 1
    diagnostics.mode: "fleet"
    diagnostics.period: 1.0
    parameter_services: false
    lockstep: false
