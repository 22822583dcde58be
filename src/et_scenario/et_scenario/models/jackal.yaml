# Clearpath Jackal (J100). It steers by skidding, and is commanded as a differential drive.
# Source: clearpath_control in github.com/clearpathrobotics/clearpath_common, branch humble.
robot:
  sensor: {type: odometry, topic: platform/odom/filtered}  # launch/localization.launch.py
  command: {type: twist_auto, topic: cmd_vel}  # config/twist_mux.yaml
  drive:
    type: differential
    lookahead: 0.25  # our choice
    max_speed: 2.0  # this and the next three: config/j100/control.yaml
    max_turn_rate: 4.0
    max_acceleration: 20.0
    max_turn_acceleration: 25.0
  origins: places
controller:
  period: 0.02  # config/j100/localization.yaml
world:
  actuator_lag: 0.15  # a guess
  sensor_noise: 0.005  # a guess
  delay: 0.02  # a guess at Wi-Fi
  loss: 0.02  # a guess
  leader_max_speed: 0.6  # this and the next two: our choice, so that followers keep up
  leader_max_turn_rate: 0.5
  leader_max_acceleration: 0.6
