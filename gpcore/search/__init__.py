"""Best-first search over planning programs. Start reading at `bfgp.py`."""
