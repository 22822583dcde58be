# A multicopter with a PX4 or ArduPilot autopilot, through MAVROS. The scenario gives robot.datum.
# Source: mavros/src/plugins in github.com/mavlink/mavros, release 2.12.0.
robot:
  sensor: {type: nav_sat_fix, topic: mavros/global_position/global}  # global_position.cpp
  command:  # setpoint_velocity.cpp, which takes only a stamped twist on this topic
    type: twist_auto
    topic: mavros/setpoint_velocity/cmd_vel
    frame: map  # east, north and up
  drive:
    type: multicopter
    max_speed: 4.0  # a guess. The autopilot's own limits depend on the airframe
    max_acceleration: 3.0  # a guess
controller:
  period: 0.1  # a guess: the autopilot's stream rate sets it
world:
  actuator_lag: 0.25  # a guess
  sensor_noise: 0.02  # a guess, for RTK. Plain GNSS wanders by metres
  delay: 0.03  # a guess at Wi-Fi
  loss: 0.02  # a guess
  leader_max_speed: 1.5  # this and the next: our choice, so that followers keep up
  leader_max_acceleration: 1.0
