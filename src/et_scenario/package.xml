<?xml version="1.0"?>
<package format="3">
  <name>et_scenario</name>
  <version>0.2.0</version>
  <description>Reads and checks scenarios, parameter files and recorded leaders.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>et_core</exec_depend>
  <exec_depend>mcap-ros2-support</exec_depend>
  <exec_depend>python3-jsonschema</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
