# The paper's Simulation 4: a self-triggered law on the directed path. It is a reconstruction from
# the paper's constants, and was not checked against the text of its authors, Zhu and Jiang.
plant:  # a pendulum with m = 1 kg, l = 1 m; the state is (angle, angular velocity)
  A: [[0, 1], [-9.8, 0]]
  B: [[0], [-1]]
graph:
  followers: 20
  edges: path
  directed: true
  pinned: [1, 8, 12, 15]
controller:
  law: self_triggered
  period: 0.001
  feedback: model
  heartbeat: 0
  K: [2.63, 7.24]
  # mu, nu and sigma are the paper's β₁, β₂ and γ. It has no floor, so gamma is next to nothing.
  trigger: {mu: 0.1, nu: 0.15, sigma: 0.2, gamma: 1.0e-12}
simulation:
  dynamics: linear
  duration: 20
  initial_states:  # the leader first
    - [0.140, -0.048]
    - [-0.073, -0.029]
    - [0.060, 0.134]
    - [0.125, 0.002]
    - [-0.043, -0.060]
    - [-0.011, -0.135]
    - [0.043, -0.068]
    - [0.124, -0.018]
    - [-0.140, -0.047]
    - [-0.013, -0.140]
    - [-0.141, -0.104]
    - [-0.044, -0.096]
    - [-0.088, 0.061]
    - [-0.031, -0.106]
    - [-0.023, -0.134]
    - [-0.013, 0.087]
    - [0.013, -0.086]
    - [-0.028, 0.143]
    - [-0.135, 0.103]
    - [0.030, 0.148]
    - [0.107, -0.010]
