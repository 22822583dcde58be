# ROS 2 parameters, designed by et-fleet from scenario.yaml.
# The bounds hold only for these values: change the scenario and design again.
# Certified bound on the summed squared error in the long run: 6.11506e-05.
# The paper's bound on the summed squared error in the long run: 8.50165e-05.
# Not covered: loss; delay; saturation; nonlinearity.
# Warning: the threshold falls to 5.11e-05, and world.sensor_noise can move z by 0.000566, so noise will cause broadcasts: raise controller.trigger.gamma

/**/leader:
  ros__parameters:
    format_version: 1
    states: 2
    inputs: 1
    name: "leader"
    drift: 0.001
    A: [0.0, 1.0, -9.8, 0.0]
    B: [0.0, -1.0]
    K: [5.236063586531592, 13.099058332381984]
    Y: [13.24550093604707, 0.5232156435883322, 0.5232156435883322, 1.308928381505436]
    Q: [10.59, 0.42, 0.42, 1.05]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 5.52
    leader_timeout: 7.54
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "joint_state"
    sensor.fields: ["hinge/position", "hinge/velocity"]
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
    format_version: 1
    states: 2
    inputs: 1
    name: "ada"
    neighbours: ["leader"]
    drift: 0.001
    trigger.mu: 0.1
    trigger.nu: 0.05
    trigger.sigma: 0.2
    trigger.gamma: 2.9769e-05
    trigger.alpha: 0.0877
    trigger.omega: 0.001
    trigger.theta: 0.6971
    A: [0.0, 1.0, -9.8, 0.0]
    B: [0.0, -1.0]
    K: [5.236063586531592, 13.099058332381984]
    Y: [13.24550093604707, 0.5232156435883322, 0.5232156435883322, 1.308928381505436]
    Q: [10.59, 0.42, 0.42, 1.05]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 5.52
    leader_timeout: 7.54
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "joint_state"
    sensor.fields: ["hinge/position", "hinge/velocity"]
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
    format_version: 1
    states: 2
    inputs: 1
    name: "bo"
    neighbours: ["leader", "ada"]
    drift: 0.001
    trigger.mu: 0.1
    trigger.nu: 0.05
    trigger.sigma: 0.2
    trigger.gamma: 2.9769e-05
    trigger.alpha: 0.0877
    trigger.omega: 0.001
    trigger.theta: 0.6971
    A: [0.0, 1.0, -9.8, 0.0]
    B: [0.0, -1.0]
    K: [5.236063586531592, 13.099058332381984]
    Y: [13.24550093604707, 0.5232156435883322, 0.5232156435883322, 1.308928381505436]
    Q: [10.59, 0.42, 0.42, 1.05]
    law: "theorem1"
    period: 0.02
    feedback: "sensor"
    predictor: "linear"
    heartbeat: 1.0
    neighbour_timeout: 5.52
    leader_timeout: 7.54
    sensor_timeout: 0.25
    max_skew: 0.25
    sensor.type: "joint_state"
    sensor.fields: ["hinge/position", "hinge/velocity"]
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
