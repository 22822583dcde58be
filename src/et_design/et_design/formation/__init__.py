"""What a design adds for a formation, and what it refuses or warns of."""
