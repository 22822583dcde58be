<?xml version="1.0"?>
<package format="3">
  <name>et_bringup</name>
  <version>0.2.0</version>
  <description>Launch files, and starting and watching a fleet's processes.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>et_agent</exec_depend>
  <exec_depend>et_core</exec_depend>
  <exec_depend>et_design</exec_depend>
  <exec_depend>et_follower</exec_depend>
  <exec_depend>et_leader</exec_depend>
  <exec_depend>et_msgs</exec_depend>
  <exec_depend>et_report</exec_depend>
  <exec_depend>et_scenario</exec_depend>
  <exec_depend>et_sim</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_testing</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>std_msgs</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
