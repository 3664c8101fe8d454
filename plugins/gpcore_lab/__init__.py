"""For those who write components: comparing them with `bench`, and checking their contracts."""

from collections.abc import Callable

from gpcore.extending.hookspecs import hookimpl
from gpcore_lab.command import bench


@hookimpl
def gpcore_commands() -> list[Callable[..., None]]:
    return [bench]
