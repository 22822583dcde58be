"""Gazebo worlds for a scenario, and how the nodes are wired to them."""
