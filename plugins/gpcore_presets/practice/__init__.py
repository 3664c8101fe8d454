"""Practice tasks, for where the given ones are large or few. Start reading at `coach.py`."""
