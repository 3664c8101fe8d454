"""The everyday commands, and their reports in a terminal.

Other commands may use its modules `common` and `views`. Nothing here imports Numba before a
command runs, and annotations are put off, so that `gpcore --help` is quick.
"""

from collections.abc import Callable

from gpcore.extending.hookspecs import hookimpl


@hookimpl
def gpcore_commands() -> list[Callable[..., None]]:
    from gpcore_terminal.commands import (
        apply,
        compile,
        generate,
        new_plugin,
        plan,
        plugins,
        run,
        show,
        solve,
        validate,
    )

    return [
        plan.plan,
        solve.solve,
        validate.validate,
        apply.apply,
        run.run,
        show.show,
        generate.generate,
        compile.compile,
        plugins.plugins,
        new_plugin.new_plugin,
    ]
