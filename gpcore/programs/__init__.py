"""Instructions, programs and plans, their files, and fitting them to a domain. None is compiled."""
