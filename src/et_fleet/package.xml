<?xml version="1.0"?>
<package format="3">
  <name>et_fleet</name>
  <version>0.2.0</version>
  <description>The Python API, the et-fleet command and the studies.</description>
  <maintainer email="maintainers@et-fleet.example">The et-fleet maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>et_bringup</exec_depend>
  <exec_depend>et_core</exec_depend>
  <exec_depend>et_design</exec_depend>
  <exec_depend>et_report</exec_depend>
  <exec_depend>et_scenario</exec_depend>
  <exec_depend>et_sim</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-networkx</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tabulate</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>

  <test_depend>launch_testing</test_depend>
  <test_depend>launch_testing_ros</test_depend>
  <test_depend>python-control-pip</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-psutil</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
