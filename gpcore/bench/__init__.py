"""Experiments: domains by configurations, each cell in a process of its own."""
