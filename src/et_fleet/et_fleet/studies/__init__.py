"""Studies made of many simulations: the laws side by side, and the paper's example."""
