# Six differential drives hold a wedge behind a leader that drives an S-curve.
plant:  # a point 0.2 m ahead of the axle; the state is (x, y, vx, vy), the input its acceleration
  A: [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]]
  B: [[0, 0], [0, 0], [1, 0], [0, 1]]
graph:
  followers: [left_1, left_2, left_3, right_1, right_2, right_3]
  edges: [[left_1, left_2], [left_2, left_3], [right_1, right_2], [right_2, right_3]]
  pinned: [left_1, right_1]
  offsets:  # in the fleet's frame: the wedge does not turn with the leader
    left_1: [-0.8, 0.6, 0, 0]
    left_2: [-1.6, 1.2, 0, 0]
    left_3: [-2.4, 1.8, 0, 0]
    right_1: [-0.8, -0.6, 0, 0]
    right_2: [-1.6, -1.2, 0, 0]
    right_3: [-2.4, -1.8, 0, 0]
controller:
  law: theorem1
  period: 0.01
  drift: 0.02
  max_input: 1.5
  Q: [[8, 0, 0, 0], [0, 8, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
  R: 0.3
  trigger: {mu: 0.1, omega: 0.0002, nu: 10, sigma: 0.5, gamma: 2}
robot:
  sensor: {type: odometry, fields: [x, y, vx, vy]}
  command: {type: twist, fields: [ax, ay]}
  drive: {type: differential, lookahead: 0.2}
  origins:  # where each robot's odometry reads zero: x, y, yaw
    leader: [-0.2, 0, 0]
    left_1: [-1.2, 0.9, 0.3]
    left_2: [-2.0, 1.0, -0.2]
    left_3: [-2.9, 2.0, 0.1]
    right_1: [-1.3, -0.4, -0.4]
    right_2: [-1.9, -1.5, 0.2]
    right_3: [-2.8, -1.6, 0]
simulation:
  dynamics: mobile
  duration: 30
  leader_input:  # time, speed, turn rate
    - [0, 0, 0]
    - [4, 0.4, 0]
    - [7, 0.4, 0.2]
    - [12, 0.4, 0.2]
    - [17, 0.4, -0.2]
    - [30, 0.4, -0.2]
  initial_states:  # the leader first
    - [0, 0, 0, 0]
    - [-1.009, 0.959, 0, 0]
    - [-1.804, 0.960, 0, 0]
    - [-2.701, 2.020, 0, 0]
    - [-1.116, -0.478, 0, 0]
    - [-1.704, -1.460, 0, 0]
    - [-2.600, -1.600, 0, 0]
