"""The process that gpcore runs in: compilation and its cache, limits, signals and files."""
