# F1TENTH (RoboRacer) car, with a VESC motor controller. Measure your own car's wheelbase and lock.
# Source: f1tenth_stack/config in github.com/f1tenth/f1tenth_system, branch foxy-devel.
robot:
  sensor: {type: odometry, topic: odom}
  command: {type: ackermann_drive_stamped, topic: drive}  # mux.yaml
  drive:
    type: ackermann
    lookahead: 0.25  # our choice
    wheelbase: 0.25  # this and the next three: vesc.yaml
    max_steering_angle: 0.26  # the nearer end of the servo's range, over its gain
    max_speed: 5.0  # speed_max over speed_to_erpm_gain
    max_acceleration: 2.5
  origins: places
controller:
  period: 0.02  # a guess at the rate of the VESC's odometry
world:
  actuator_lag: 0.1  # a guess
  sensor_noise: 0.005  # a guess
  delay: 0.02  # a guess at Wi-Fi
  loss: 0.02  # a guess
  leader_max_speed: 0.6  # this and the next two: our choice, so that followers keep up
  leader_max_turn_rate: 0.5
  leader_max_acceleration: 0.6
