# The world of field.yaml under law relay, with the true pendulum as the predictor.
plant:  # a pendulum with m = 1 kg, l = 1 m; the state is (angle, angular velocity)
  A: [[0, 1], [-9.8, 0]]
  B: [[0], [-1]]
graph:
  followers: 20
  edges: path
  directed: true
  pinned: [1, 8, 12, 15]
controller:
  law: relay
  predictor: pendulum
  period: 0.005
  drift: 0.005  # the leader's; two noisy samples of one state can be 0.003 apart
  heartbeat: 1.0
  Q: [[10.59, 0.42], [0.42, 1.05]]
  R: 1.1394
  theta: 0.6971
  alpha: 0.0877
world:
  sensor_noise: 0.001
  disturbance: 0.01
  delay: 0.02
  loss: 0.1
simulation:
  dynamics: pendulum
  duration: 20
  seed: 1
  initial_states:  # the leader first
    - [0.467, -0.160]
    - [-0.244, -0.096]
    - [0.199, 0.448]
    - [0.416, 0.006]
    - [-0.144, -0.199]
    - [-0.038, -0.450]
    - [0.142, -0.228]
    - [0.413, -0.060]
    - [-0.468, -0.156]
    - [-0.043, -0.466]
    - [-0.472, -0.345]
    - [-0.148, -0.319]
    - [-0.295, 0.203]
    - [-0.104, -0.353]
    - [-0.076, -0.446]
    - [-0.042, 0.291]
    - [0.042, -0.286]
    - [-0.095, 0.476]
    - [-0.449, 0.344]
    - [0.100, 0.495]
    - [0.358, -0.035]
