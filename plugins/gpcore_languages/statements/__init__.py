"""The language of statements, for problems by example."""
