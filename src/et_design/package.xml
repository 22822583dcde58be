<?xml version="1.0"?>
<package format="3">
  <name>et_design</name>
  <version>0.2.0</version>
  <description>From a scenario to gains, thresholds, a certificate and a parameter file.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>et_core</exec_depend>
  <exec_depend>et_scenario</exec_depend>
  <exec_depend>et_sim</exec_depend>
  <exec_depend>python3-cvxpy-pip</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
