"""From cases, routes and needs to the operations of the machine."""
