# Four differential drives follow in the tracks of a leader that drives a figure of eight.
plant:  # a point 0.1 m ahead of the axle; the state is (x, y), the input its velocity
  A: [[0, 0], [0, 0]]
  B: [[1, 0], [0, 1]]
graph:
  followers: [ada, bo, cy, di]
  edges: path
  pinned: [ada]
  frame: trail  # (-s, d) is s metres back along the leader's path, and d to its left
  offsets: {ada: [-0.9, 0], bo: [-1.8, 0], cy: [-2.7, 0], di: [-3.6, 0]}
goal:
  max_error: 0.1
  min_separation: 0.45
controller:
  law: relay
  period: 0.05  # the odometry's
  max_speed: 0.5
  max_turn_rate: 1.9
world:
  delay: 0.02
  sensor_noise: 0.002
  actuator_lag: 0.1
robot:
  sensor: {type: odometry, fields: [x, y]}
  command: {type: twist, fields: [vx, vy]}
  drive: {type: differential, lookahead: 0.1}
  origins:  # where each robot's odometry reads zero: x, y, yaw
    leader: [-0.1, 0, 0]
    ada: [-1.0, 0, 0]
    bo: [-1.9, 0, 0]
    cy: [-2.8, 0, 0]
    di: [-3.7, 0, 0]
simulation:
  dynamics: mobile
  duration: 60
  leader_input:  # time, speed, turn rate
    - [0, 0, 0]
    - [2, 0.3, 0]
    - [3, 0.3, 0.25]
    - [27, 0.3, 0.25]
    - [29, 0.3, -0.25]
    - [53, 0.3, -0.25]
    - [55, 0.3, 0]
    - [57, 0, 0]
