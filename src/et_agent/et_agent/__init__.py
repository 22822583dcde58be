"""What the leader and follower nodes share on the ROS side."""
