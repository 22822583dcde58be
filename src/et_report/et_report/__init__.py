"""Recordings in and out, and the figures, pages and markers that show a fleet."""
