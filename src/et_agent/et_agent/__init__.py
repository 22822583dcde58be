"""What the leader and follower nodes share on the ROS side."""

import et_core.moved  # noqa: F401
