"""The back end for modern Gazebo. Nothing outside this folder knows how it is found or stepped."""
