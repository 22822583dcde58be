<?xml version="1.0"?>
<package format="3">
  <name>my_fleet</name>
  <version>0.0.1</version>
  <description>A package of your own, with a launch test of your fleet.</description>
  <maintainer email="you@example.com">You</maintainer>
  <license>Apache-2.0</license>

  <test_depend>et_bringup</test_depend>
  <test_depend>launch_testing_ros</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
