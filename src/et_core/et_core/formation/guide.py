"""Indices of the shape's values in a broadcast's `formation`, after the sender's place.

The rest of what a follower needs to find its place is in `et_core.track`.
"""

#: The shape that is being left, the one that is being taken, and the part of the change done.
LEFT, TAKEN, DONE = range(3)
