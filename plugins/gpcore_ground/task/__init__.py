"""The ground task: what it holds, and how joins make it."""
