"""The et-fleet command, reports, and what the launch files start."""
