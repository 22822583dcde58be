"""MCAP recordings: writing one of a run, and reading one back without ROS."""
