# ROBOTIS TurtleBot 3 Burger.
# Source: github.com/ROBOTIS-GIT/turtlebot3, release 2.3.6.
robot:
  sensor: {type: odometry, topic: odom}  # turtlebot3_node/src/odometry.cpp
  command: {type: twist_auto, topic: cmd_vel}  # turtlebot3_bringup/param: stamped after Humble
  drive:
    type: differential
    lookahead: 0.1  # our choice
    max_speed: 0.22  # this and the next: turtlebot3_teleop's teleop_keyboard.py
    max_turn_rate: 2.84
    max_acceleration: 2.5  # this and the next: turtlebot3_navigation2/param/burger.yaml
    max_turn_acceleration: 3.2
  origins: places
controller:
  period: 0.05  # turtlebot3_node/src/turtlebot3.cpp
world:
  actuator_lag: 0.1  # a guess
  sensor_noise: 0.002  # a guess
  delay: 0.02  # a guess at Wi-Fi
  loss: 0.02  # a guess
  leader_max_speed: 0.15  # this and the next two: our choice, so that followers keep up
  leader_max_turn_rate: 0.4
  leader_max_acceleration: 0.3
