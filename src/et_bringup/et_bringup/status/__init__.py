"""Looks at a running fleet from outside."""
