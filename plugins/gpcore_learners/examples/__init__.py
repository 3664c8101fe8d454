"""Example plans, each for a single goal, which the learners read their programs off."""
