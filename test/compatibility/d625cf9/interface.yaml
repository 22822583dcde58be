# What the manual of d625cf9 named outside its code blocks. Never take anything out.
commands:  # Each with all its flags.
  - new f --example demo --list
  - design s -o p --output p --policy x --namespace n --json
  - simulate s --report r --json
  - run s --simulator gazebo --processes --realtime --namespace n --domain 1 --record m --report r --json
  - compare s --report r --json
  - paper --report r --json
  - status --params p --namespace n --domain 1 --timeout 1 --json
  - report m --scenario s --params-file p --namespace n -o r --report r --json
  - world s -o d --output d --real-time-factor 0.5
  - gazebo install --mirror u
api: [Design, InputError, RunError, Scenario, Trace, compare, design, load_scenario, make_scenario,
      simulate, simulate_many, vary, write_parameters, write_report, write_scenario]
paths:
  - et_core.agent
  - et_core.arrays:row_dots
  - et_core.followers
  - et_core.interface:Sensor
  - et_core.laws:LAWS
  - et_core.laws:Law
  - et_core.laws.base:constant
  - et_core.sensors:BadSample
  - et_core.sensors:READERS
  - et_core.sensors:Reader
  - et_design.certificate.loop
  - et_design.designer:design
  - et_design.scenario.schema
  - et_sim.gazebo.classic
  - et_sim.plants:MobilePlant
  - et_sim.plants:PLANTS
  - et_sim.plants:Plant
paths_with_ros:
  - et_agent.message_types:MESSAGE_TYPES
  - et_follower.commands:WRITERS
design: [delta_certified, fleet.shared.K]
trace: [messages, final_error]
executables:  # For `ros2 run`, then for `python -m`, and a word of the answer to no arguments.
  - [et_follower, follower_node, et_follower.node, parameter]
  - [et_leader, leader_node, et_leader.node, parameter]
  - [et_design, design_node, et_design.design_node, scenario]
  - [et_sim, plant_node, et_sim.plant_node, scenario]
  - [et_bringup, robots, et_bringup.host, robots NAME]
  - [et_bringup, marker_node, et_bringup.markers.node, scenario]
  - [et_bringup, et-fleet, et_bringup, COMMAND]
