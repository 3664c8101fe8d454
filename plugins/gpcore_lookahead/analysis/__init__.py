"""What follows from a domain and a program: moves, zones, and what cases and ways require."""
