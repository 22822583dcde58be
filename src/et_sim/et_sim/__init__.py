"""Simulated plants and radios, with and without ROS."""
