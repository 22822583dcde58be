# An et-fleet scenario. It runs as it is. Replace the model and the fleet with your own.
# A line such as "#key: value" is an option. Remove the # to use it.
version: 1

plant:  # One robot, as dx/dt = Ax + Bu. Here x is its position, and u is its velocity.
  A: [[0, 0], [0, 0]]  # A list of rows. MATLAB's "[0 0; 0 0]" works too.
  B: [[1, 0], [0, 1]]
  positions: [0, 1]  # The states, counted from 0, that say where a robot is.
  #C: [[1, 0], [0, 1]]  # What the sensor measures, if not the whole state.

graph:
  followers: [north, east, south, west]  # Names, or a count.
  edges: [[north, east], [east, south], [north, west]]  # [from, to]; or path, or ring.
  directed: false  # Every edge works both ways. Robots that may reverse need this.
  pinned: [north]  # Who hears the leader.
  offsets: {north: [0, 2], east: [2, 0], south: [0, -2], west: [-2, 0]}  # From the leader.

goal:
  max_error: 0.3  # The furthest that a follower may be from its place, in metres.
  min_separation: 0.5  # Metres to keep from the leader, and from each robot that it hears.
  #settling_time: 5  # Seconds before max_error must hold, if the robots start out of place.

controller:  # The design chooses what you leave out, to meet the goal with few packets.
  law: relay  # Or theorem1, in which followers also react to each other.
  period: 0.05  # Seconds between your sensor's samples.
  max_speed: 0.6  # Your robot's top speed, in m/s. For other plants, use max_input.
  #heartbeat: 1  # The longest silence, in seconds.

world:  # What to design for and to simulate.
  leader_max_input: 0.2  # Bound on each of the leader's inputs. They may reverse suddenly.
  actuator_lag: 0.1  # The time constant of a robot's response to a command, in seconds.
  sensor_noise: 0.002  # Bound on the error of each measured value.
  delay: 0.02  # Seconds that a broadcast takes.
  #loss: 0.05  # The chance that a link drops a broadcast.
  #synchronised_clocks: true  # The robots run chrony. Only fast robots need that.
  #disturbance: 0.001  # Bound on a bias of each input.
  #events: [{at: 5, push: south, change: [0.2, 0]}, {at: 8, stop: west}, {at: 10, restart: west}]

simulation:
  dynamics: mobile  # Wheeled bases. For another kind of robot, remove this line and `robot`.
  duration: 20  # Seconds.
  seed: 0  # The seed of the leader's random input and of the faults.
  # To follow a recording of your own leader, add "leader_trace: FILE".

robot:  # How each node is wired to a real robot. Its name is the namespace of its topics.
  sensor: {type: odometry, fields: [x, y]}
  command: {type: twist, fields: [vx, vy]}  # Or twist_stamped.
  drive: {type: differential, lookahead: 0.2}  # Steers a point 0.2 m ahead of the axle.
  origins:  # Where each robot's odometry reads zero: x, y and yaw.
    leader: [-0.2, 0, 0]
    north: [-0.2, 2, 0]
    east: [1.8, 0, 0]
    south: [-0.2, -2, 0]
    west: [-2.2, 0, 0]
