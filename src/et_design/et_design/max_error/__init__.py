"""Design for `goal.max_error`: few packets, with which simulated fleets meet it."""
