# An et-fleet scenario. It runs as it is: put your own model and fleet in its place.
# A line such as "#key: value" is an option. Remove the # to use it.
version: 1

plant:  # One robot, as dx/dt = Ax + Bu. Here x is its place on the floor, and u its velocity.
  A: [[0, 0], [0, 0]]  # A list of rows. MATLAB's "[0 0; 0 0]" works too.
  B: [[1, 0], [0, 1]]
  positions: [0, 1]  # The states, counted from 0, that say where a robot is.
  #C: [[1, 0], [0, 1]]  # What the sensor measures, if not the whole state.

graph:
  followers: [north, east, south, west]  # Names, or a count.
  edges: [[north, east], [east, south], [north, west]]  # [from, to]; or path, or ring.
  directed: false  # Every edge works both ways, as robots that may reverse need.
  pinned: [north]  # Who hears the leader.
  offsets: {north: [0, 2], east: [2, 0], south: [0, -2], west: [-2, 0]}  # From the leader.

goal:
  max_error: 0.3  # Metres that a follower may ever be from its place.
  min_separation: 0.5  # Metres that it keeps from the leader, and from each robot that it hears.
  #settling_time: 5  # Seconds before that must hold, if the robots start out of place.

controller:  # Whatever is left out here is designed to meet the goal with few packets.
  law: relay  # Or theorem1, in which followers also react to each other.
  period: 0.05  # Seconds between your sensor's samples.
  max_speed: 0.6  # The limit of your base. max_input limits each input of any plant.
  #heartbeat: 1  # The longest silence, in seconds.

world:  # What to design for and to simulate.
  leader_max_input: 0.2  # Each of the leader's inputs is within this, and may reverse at once.
  actuator_lag: 0.1  # Seconds in which a robot takes up most of a command.
  sensor_noise: 0.002  # Bound on the error of each measured value.
  delay: 0.02  # Seconds that a broadcast takes.
  #loss: 0.05  # The chance that a link drops a broadcast.
  #synchronised_clocks: true  # The robots run chrony. Only fast robots need that.
  #disturbance: 0.001  # Bound on a bias of each input.
  #events: [{at: 5, push: south, change: [0.2, 0]}, {at: 8, stop: west}, {at: 10, restart: west}]

simulation:
  dynamics: mobile  # Wheeled bases. For another kind of robot, remove this line and `robot`.
  duration: 20  # Seconds.
  seed: 0  # Draws the leader's input and the faults.
  # To follow a recording of your own leader, add "leader_trace: FILE".

robot:  # How each node is wired to a real robot. Topics lie under the robot's name.
  sensor: {type: odometry, fields: [x, y]}
  command: {type: twist, fields: [vx, vy]}  # Or twist_stamped.
  drive: {type: differential, lookahead: 0.2}  # The point that is steered is this far ahead.
  origins:  # Where each robot's odometry reads zero: x, y and yaw.
    leader: [-0.2, 0, 0]
    north: [-0.2, 2, 0]
    east: [1.8, 0, 0]
    south: [-0.2, -2, 0]
    west: [-2.2, 0, 0]
