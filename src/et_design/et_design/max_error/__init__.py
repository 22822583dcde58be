"""Design for `goal.max_error`: meet it with the fewest packets, in trials or by a proof."""
