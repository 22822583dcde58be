"""Prediction, trigger laws and what a robot does at a tick. NumPy only: no ROS, clock or I/O."""
