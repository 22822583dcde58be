# Clearpath TurtleBot 4, on an iRobot Create 3.
# Source: irobot_create_control/config/control.yaml in github.com/iRobotEducation/create3_sim,
# release 3.0.3. That is the maker's simulator: the robot's firmware is not public.
robot:
  sensor: {type: odometry, topic: odom}
  command: {type: twist_auto, topic: cmd_vel}
  drive:
    type: differential
    lookahead: 0.15  # our choice
    max_speed: 0.306  # with its cliff sensors on; 0.46 with safety_override: full
    max_turn_rate: 1.9
    max_acceleration: 0.9
    max_turn_acceleration: 7.725
  origins: places
controller:
  period: 0.05  # not from that source, whose odometry comes at 62 Hz; the robot's is at 20 Hz
world:
  actuator_lag: 0.1  # a guess
  sensor_noise: 0.002  # a guess
  delay: 0.02  # a guess at Wi-Fi
  loss: 0.02  # a guess
  leader_max_speed: 0.2  # this and the next two: our choice, so that followers keep up
  leader_max_turn_rate: 0.4
  leader_max_acceleration: 0.3
