"""Drafts: tasks of other sizes with the form of a given one, which may still have no plan."""
