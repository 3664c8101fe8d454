"""Domains of the later papers. They are made of predicates, so PDDL can express them."""
