<?xml version="1.0"?>
<package format="3">
  <name>et_report</name>
  <version>0.2.0</version>
  <description>Recordings in and out, figures, pages and markers.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>et_agent</exec_depend>
  <exec_depend>et_core</exec_depend>
  <exec_depend>et_design</exec_depend>
  <exec_depend>et_msgs</exec_depend>
  <exec_depend>et_scenario</exec_depend>
  <exec_depend>et_sim</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>mcap-ros2-support</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
