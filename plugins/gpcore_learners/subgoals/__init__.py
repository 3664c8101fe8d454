"""The solver `subgoals`. Start reading at `learner.py`."""
