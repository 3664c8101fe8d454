"""The command line as a Typer `app`, which a plugin makes."""

from gpcore.forwarding import find

app = find("app")
