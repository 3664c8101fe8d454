"""The solver `cases`. Start reading at `learner.py`."""
