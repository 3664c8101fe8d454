"""The compiled search that meets a need."""
