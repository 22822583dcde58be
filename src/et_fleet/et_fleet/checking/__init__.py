"""`et-fleet check`: seeded trials of a design, and the verdict on them."""
