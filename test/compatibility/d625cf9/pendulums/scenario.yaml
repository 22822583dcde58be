version: 1
plant:
  A:
  - [0.0, 1.0]
  - [-9.8, 0.0]
  B:
  - [0.0]
  - [-1.0]
graph:
  followers: [ada, bo]
  edges:
  - [ada, bo]
  pinned: [ada, bo]
controller:
  law: theorem1
  period: 0.02
  Q:
  - [10.59, 0.42]
  - [0.42, 1.05]
  R:
  - [1.1394]
  theta: [0.6971, 0.6971]
  alpha: 0.0877
  trigger:
    mu: [0.1, 0.1]
    nu: [0.05, 0.05]
    sigma: [0.2, 0.2]
    omega: 0.001
    gamma: 2.9769e-05
  solver: riccati
  feedback: sensor
  predictor: linear
  drift: 0.001
world: {sensor_noise: 0.0001, disturbance: 0.0, delay: 0.02, loss: 0.0}
simulation:
  dynamics: pendulum
  duration: 1.0
  seed: 0
  initial_states:
  - [-0.03579059736862546, 0.0034414732490178623]
  - [-0.10528249130505923, 0.12179922198983759]
  - [-0.11646188626337542, -0.12167451150202457]
  actuator_timeout: 0.5
robot:
  sensor:
    type: joint_state
    topic: ''
    fields: [hinge/position, hinge/velocity]
  command: {type: float64_multi_array, topic: '', scale: 1.0, frame: base_link}
  drive: {type: holonomic, lookahead: 0.2}
  qos: {profile: dual, depth: 1}
  diagnostics: {mode: fleet, period: 1.0}
  parameter_services: false
