<?xml version="1.0"?>
<package format="3">
  <name>et_core</name>
  <version>0.2.0</version>
  <description>Prediction, trigger laws and what an agent does at a tick, with no ROS.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>python3-numpy</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
