# Two holonomic bases that change from a wedge to a column, in the leader's frame.
plant:
  A: [[0, 0], [0, 0]]
  B: [[1, 0], [0, 1]]
graph:
  followers: [ada, bo]
  edges: [[ada, bo], [bo, ada]]
  pinned: [ada, bo]
  frame: leader
  offsets: {ada: [-0.8, 0.5], bo: [-1.4, -0.5]}
  shapes:
    column: {ada: [-0.8, 0], bo: [-1.6, 0]}
goal: {max_error: 0.1}
controller: {law: relay, period: 0.05, max_speed: 0.8}
world:
  delay: 0.02
  sensor_noise: 0.002
  events: [{at: 2, shape: column}]
robot:
  sensor: {type: odometry, fields: [x, y]}
  command: {type: twist, fields: [vx, vy]}
  drive: {type: holonomic}
  origins: {leader: [0, 0, 0], ada: [-0.8, 0.5, 0], bo: [-1.4, -0.5, 0]}
simulation:
  dynamics: mobile
  duration: 6
  leader_input: [[0, 0, 0], [2, 0.2, 0], [6, 0.2, 0.05]]
