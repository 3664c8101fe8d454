"""The random-access machine: an instance as its memory, and running a program on that."""
