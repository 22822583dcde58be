"""The Gazebo Classic 11 back end. Nothing outside this folder knows how Classic is run."""
