"""Planning problems: typed objects, integer variables, actions and instances."""
