"""`diagnose`: follow a solution line by line, and see where a heuristic holds the search up."""
