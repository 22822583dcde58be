<?xml version="1.0"?>
<package format="3">
  <name>et_follower</name>
  <version>0.2.0</version>
  <description>The follower node.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>et_agent</exec_depend>
  <exec_depend>et_core</exec_depend>
  <exec_depend>et_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
