"""A proved bound on how far a relay's followers stray, and designs that rest on it."""
