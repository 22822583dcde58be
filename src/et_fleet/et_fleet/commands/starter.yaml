# An et-fleet scenario. It runs as it is: put your own model and fleet in its place.
# A line such as "#key: value" is an option. Remove the # to use it.
version: 1

plant:  # One robot, as dx/dt = Ax + Bu. This is a pendulum: x is (angle, angular velocity).
  A: [[0, 1], [-9.8, 0]]  # A list of rows. MATLAB's "[0 1; -9.8 0]" works too.
  B: [[0], [-1]]
  #angles: [0]  # States that wrap at 2 pi, counted from 0.

graph:
  followers: [north, east, south, west]  # Names, or a count.
  edges: [[north, east], [east, south], [north, west]]  # [from, to]; or path, or ring.
  directed: true  # false makes every edge work both ways.
  pinned: [north]  # Who hears the leader.
  #offsets: {east: [0.1, 0], west: [-0.1, 0]}  # A formation: wanted state minus the leader's.

goal:
  tracking_error: 0.01  # The long-run bound wanted on the followers' summed squared error.
  #settling_time: 5  # Seconds.

controller:  # Whatever is left out here is designed to meet the goal.
  law: theorem1  # Or theorem2 (undirected graphs), periodic, or relay (fewest messages).
  #period: 0.005  # Seconds between your sensor's samples.
  #max_input: 20  # Your actuator's limit.
  #heartbeat: 1  # The longest silence, in seconds.

world:  # Faults to design for and to simulate.
  #sensor_noise: 0.0001  # Bound on the error of each measured state.
  #disturbance: 0.001  # Bound on a bias of each input.
  #delay: 0.01  # Seconds that a broadcast takes.
  #loss: 0.05  # The chance that a link drops a broadcast.
  #events: [{at: 5, push: south, change: [0.2, 0]}, {at: 8, stop: west}, {at: 10, restart: west}]

simulation:
  duration: 20  # Seconds.
  seed: 0  # Draws the initial states and the faults.
  #dynamics: pendulum  # True pendulums, in place of the linear model.

robot:  # How each node is wired to a real robot. Topics lie under the robot's name.
  #sensor: {type: joint_state, topic: joint_states, fields: [hinge/position, hinge/velocity]}
  #command: {type: float64_multi_array, topic: effort_controller/commands}
