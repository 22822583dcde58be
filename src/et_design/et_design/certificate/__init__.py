"""Our bound on the long-run error: the loop, a solver, and a verifier that distrusts it."""
