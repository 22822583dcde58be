"""The simulated world as a ROS node."""
