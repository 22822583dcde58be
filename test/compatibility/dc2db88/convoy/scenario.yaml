# Two differential drives on the leader's trail, kept apart.
plant:
  A: [[0, 0], [0, 0]]
  B: [[1, 0], [0, 1]]
graph:
  followers: [ada, bo]
  edges: path
  pinned: [ada]
  frame: trail
  offsets: {ada: [-0.9, 0], bo: [-1.8, 0]}
goal: {max_error: 0.1, min_separation: 0.45}
controller: {law: relay, period: 0.05, max_speed: 0.5, max_turn_rate: 1.9}
world: {delay: 0.02, sensor_noise: 0.002, actuator_lag: 0.1}
robot:
  sensor: {type: odometry, fields: [x, y]}
  command: {type: twist, fields: [vx, vy]}
  drive: {type: differential, lookahead: 0.1}
  origins: {leader: [-0.1, 0, 0], ada: [-1.0, 0, 0], bo: [-1.9, 0, 0]}
simulation:
  dynamics: mobile
  duration: 6
  leader_input: [[0, 0, 0], [2, 0.3, 0], [3, 0.3, 0.25]]
