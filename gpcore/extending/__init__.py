"""The hooks, the components that plugins give through them, and the registry of those."""
