"""For those who write components: records, `diagnose`, `bench`, and checks of contracts."""

from collections.abc import Callable

from gpcore.extending.hookspecs import hookimpl
from gpcore_lab.command import bench
from gpcore_lab.diagnosis.command import diagnose


@hookimpl
def gpcore_commands() -> list[Callable[..., None]]:
    return [diagnose, bench]
