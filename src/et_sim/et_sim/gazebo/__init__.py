"""Gazebo as the plant.

`rigs` says what a scenario's robots are in a world; `modern` and `classic` step that world.
"""
