"""Running any solvers in turns, with limits, checkpoints and a checked result."""
