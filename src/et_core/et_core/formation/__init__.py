"""Places that turn, follow the trail and change shape, and the limits on getting to them."""
