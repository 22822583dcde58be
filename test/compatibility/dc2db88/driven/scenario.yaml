# Two carts that measure only their positions, behind a driven leader.
plant:
  A: [[0, 1], [0, 0]]
  B: [0, 1]
  C: [1, 0]
  positions: [0]
graph: {followers: [ada, bo], edges: path, pinned: [ada], offsets: {ada: [-2, 0], bo: [-4, 0]}}
goal: {max_error: 0.1}
controller: {law: relay, period: 0.05, max_input: 3}
world: {leader_max_input: 0.5, actuator_lag: 0.1, sensor_noise: 0.002, delay: 0.02}
simulation:
  duration: 6
  leader_input: [[0, 0], [1, 0.4], [3, 0.4], [4, -0.3]]
