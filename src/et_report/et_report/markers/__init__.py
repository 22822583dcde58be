"""How a fleet is drawn: the geometry that all views share, and the markers for RViz."""
