"""Our bound on the long-run error: the loop, a solver, and an independent verifier."""
