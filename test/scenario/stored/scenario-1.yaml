# Format 1, as users have stored it. Never edit this file, or parameters-1.yaml.
version: 1
plant: {A: [[0, 0], [0, 0]], B: [[1, 0], [0, 1]]}
graph:
  followers: [port, starboard]
  edges: [[port, starboard]]
  pinned: [port]
  offsets: {port: [-1, 1], starboard: [-1, -1]}
controller:
  period: 0.02
  Q: 4
  R: 1
  trigger: {mu: 0.1, nu: 1, sigma: 0.2, omega: 0.001, gamma: 0.01}
  drift: 0.01
  max_input: 2
  safe_command: 0
robot:
  sensor: {type: odometry, topic: wheels/odom, fields: [x, y], offset: [0.1, 0]}
  command: {type: twist_stamped, fields: [vx, vy]}
  drive: {type: differential, lookahead: 0.25}
  origins: {port: [-1, 1, 0.5]}
world: {sensor_noise: 0.0001, events: [{at: 5, push: port, change: [0.2, 0]}]}
simulation: {dynamics: mobile, duration: 10, seed: 3}
