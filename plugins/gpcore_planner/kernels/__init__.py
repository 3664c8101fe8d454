"""The compiled search for a plan, over a ground task."""
