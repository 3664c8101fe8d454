"""Holding the machine, the reference interpreter and the Python export against each other."""

import contextlib
import io

import gpcore
from helpers import exported_module, read
from reference import Reference


def plans(files, candidate, plugins):
    """The plan file for each problem, or None. All three interpreters must agree."""
    problem = read(files, plugins)
    module = exported_module(candidate, problem, plugins)
    texts = [text for name, text in files.items() if name != "domain.pddl"]
    found = []
    for instance, text, run in zip(
        problem.instances, texts, gpcore.run(candidate, problem), strict=True
    ):
        reference = Reference(candidate, problem.domain, instance)
        assert reference.outcome == run.outcome
        assert not run.plan or tuple(reference.plan) == run.plan.actions
        module["read_text"] = lambda _, text=text: text
        with (
            contextlib.redirect_stdout(io.StringIO()) as out,
            contextlib.redirect_stderr(io.StringIO()),
        ):
            assert module["main"]("file") == (0 if run.solved else 1)
        assert out.getvalue() == str(run.plan or "")
        found.append(run.plan and str(run.plan))
    return found
