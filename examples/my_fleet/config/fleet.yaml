# Two carts that fall in behind a leader, over links that lose one message in ten.
plant:
  A: [[0, 1], [0, -0.5]]
  B: [[0], [0.5]]
graph:
  followers: [ada, bo]
  edges: path
  pinned: [ada]
  offsets: {ada: [-0.5, 0], bo: [-1, 0]}
goal:
  tracking_error: 0.01
controller:
  period: 0.02
world:
  loss: 0.1
simulation:
  duration: 10
