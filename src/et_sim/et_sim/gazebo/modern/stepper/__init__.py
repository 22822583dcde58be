"""The program that steps a world. It runs in Gazebo's Python, so it imports nothing of ours."""
