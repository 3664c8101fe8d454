"""What follows from a domain: moves, zones, static atoms, grounding, and what a case requires."""
