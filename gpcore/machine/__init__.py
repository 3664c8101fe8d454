"""Planning programs, and the random-access machine that runs them."""
