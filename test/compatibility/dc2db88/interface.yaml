# What the manual of dc2db88 named outside its code blocks, and no earlier one did.
# Never take anything out.
commands:  # Each with all its flags.
  - simulate s --seed 1 --report r --check --json
  - check s --trials 1 --seed 1 --junit j --report r --json
  - run s --simulator gazebo-classic --gui --seed 1 --check
  - pause ada bo --params p --namespace n --domain 1 --timeout 1 --json
  - resume ada bo --params p --namespace n --domain 1 --timeout 1 --json
  - shape column --params p --namespace n --domain 1 --timeout 1 --json
  - report m --check
  - gazebo which --classic
api: [Verdict, check]
paths:
  - et_bringup.ros_setup
  - et_core.commands:COMMANDS
  - et_core.commands:CommandType
  - et_core.followers:Followers.act
  - et_core.laws:Bound
  - et_scenario.schema
paths_with_launch:
  - et_bringup.testing:SimulatedFleet.assert_goal
  - et_bringup.testing:SimulatedFleet.launch_test
  - et_bringup.testing:SimulatedFleet.result
  - et_bringup.testing:SimulatedFleet.wait_until_tracking
design: [max_error_certified, certificate_applies, not_covered, assumes, delta, rho, warnings, to_json,
         fleet.shared.A, fleet.shared.B, fleet.shared.Y, fleet.shared.Q, fleet.shared.period,
         fleet.leader, fleet.followers]
trace: [integral_error, figures, worst_error, worst_error_by_robot, min_separation, closest, repairs,
        places, headings, distances, leader_inputs, error_times, errors, times, states, inputs,
        broadcast_times, broadcast_robots, broadcast_reasons]
executables:  # For `ros2 run`, then for `python -m`, and a word of the answer to no arguments.
  - [et_report, marker_node, et_report.markers.node, scenario]
  - [et_sim, world_starter, et_sim.gazebo.starter, params_file]
  - [et_fleet, et-fleet, et_fleet, COMMAND]
