"""All of the machine that Numba compiles, and the memory layout that it shares with the rest."""
