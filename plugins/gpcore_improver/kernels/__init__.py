"""The compiled local search on a plan, over a ground task."""
