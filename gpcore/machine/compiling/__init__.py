"""From a program to the interpreter's operations. It is plain Python, run for each program."""
