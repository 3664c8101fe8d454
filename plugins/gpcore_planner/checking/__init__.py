"""Reading plans, and checking them step by step."""
