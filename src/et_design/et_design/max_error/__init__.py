"""Design for `goal.max_error`: the fewest messages with which simulated fleets meet it."""
