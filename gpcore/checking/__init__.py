"""Validating programs and plans, and saying why one has failed."""
