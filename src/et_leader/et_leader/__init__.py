"""The leader node."""
