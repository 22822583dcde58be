"""Design from a goal: choose whatever the scenario leaves out."""
