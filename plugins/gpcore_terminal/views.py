"""How programs, validations and traces look in a terminal."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import indent

from rich import box
from rich.table import Table

import gpcore
from gpcore.errors import counted
from gpcore.programs.instructions import FORMAT_VERSION, keywords
from gpcore_terminal.common import out, plain, say

_MAX_FAILURES = 5
_MAX_CHANGES = 4
_MAX_SERVED = 30
_KEYWORDS = "|".join(keywords(FORMAT_VERSION) - {"do"})
_STYLES = {
    r"(?m)(?<=\. )[ \t]*(?:do )?[\w.-]+": "bold",
    rf"(?m)(?<=\. )[ \t]*(?:{_KEYWORDS})(?=\(|$)": "not bold cyan",
    r"\b(?:goal|unmet)(?= \w)": "magenta",
    r"(?m)^[^\w\n]*[0-9]+\.": "dim",
    r"(?m)^[^\w\n]+": "not dim yellow",
    r"#.*": "green",
}


def table(*headings: str, numbers: Sequence[str] = ()) -> Table:
    """A table in the house style, with the columns named in `numbers` on the right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        result.add_column(
            plain(heading), justify="right" if heading in numbers else "left", overflow="fold"
        )
    return result


def print_listing(
    program: gpcore.Program, plugins: gpcore.Plugins, source: Sequence[str] | None = None
) -> None:
    renderer = plugins.get("renderer", "listing").with_defaults(ascii=out.options.ascii_only)
    text = plain(gpcore.show(program, source, renderer=renderer, plugins=plugins).rstrip("\n"))
    for pattern, style in _STYLES.items():
        text.highlight_regex(pattern, style)
    out.print(text, soft_wrap=True)


def print_in_words(program: gpcore.Program, plugins: gpcore.Plugins) -> None:
    text = plain(indent(gpcore.show(program, renderer="pseudocode", plugins=plugins), "    "))
    text.highlight_regex(r"(?m)^ *(?:for|if|else|while)\b", "cyan")
    say("In other words:\n")
    out.print(text, soft_wrap=True)


def print_validation(validation: gpcore.Validation, unseen: bool = False) -> None:
    count = counted(validation.instances, "held-out instance" if unseen else "instance")
    if validation.is_of_plan:
        say(validation, "bold green" if validation.valid else "bold red")
        for failure in validation.failures:
            _print_mismatches(failure)
        return
    if validation.valid:
        say(
            f"Valid: solved {validation.solved:,} of {count} in {validation.seconds:.2f} s.",
            "bold green",
        )
        return
    say(f"Invalid: solved {validation.solved:,} of {count}.", "bold red")
    smallest, *others = validation.failures
    say(f"Smallest failure: {smallest}")
    _print_mismatches(smallest)
    for failure in others[:_MAX_FAILURES]:
        say(failure, "dim")
    if len(others) > _MAX_FAILURES:
        say(f"... and {len(others) - _MAX_FAILURES:,} more.", "dim")


def print_difference(difference: str) -> None:
    say("The changes:" if difference else "It needs no change to solve these instances.")
    for line in difference.splitlines():
        out.print(plain(line, "green" if line.startswith("+") else "red"), soft_wrap=True)
    out.print()


def _print_mismatches(failure: gpcore.Execution) -> None:
    if failure.mismatches:
        values = table("Goal", "Expected", "Actual", numbers=("Expected", "Actual"))
        for item in failure.mismatches:
            cell, expected, actual = item.words
            values.add_row(plain(cell), plain(expected, "green"), plain(actual, "red"))
        out.print("", values, "")


def print_trace(steps: Sequence[gpcore.Step], program: gpcore.Program) -> None:
    used = [name for step in steps[:1] for name in step.pointers if name in program.names()]
    headings = ("Step", "Line", "Instruction", " ".join(used), "Flags", "Changed")
    rows, shown = table(*headings, numbers=("Step", "Line")), 0
    rows.collapse_padding = True
    for step in steps:
        if step.number > shown + 1:
            rows.add_row("...", "", counted(step.number - shown - 1, "more step"), style="dim")
        shown = step.number
        pointers = " ".join(step.pointers[name] for name in used)
        changes = list(step.words)
        more = ["..."] * (len(changes) > _MAX_CHANGES)
        flags = "zero" if step.zero else "carry" if step.carry else "-"
        cells = (f"{step.number:,}", step.line, program.instructions[step.line], pointers, flags)
        rows.add_row(*map(plain, cells), plain(" ".join(changes[:_MAX_CHANGES] + more), "green"))
        for action, literal in step.served[:_MAX_SERVED]:
            rows.add_row("", "", plain(f"  {action}"), "", "", plain(f"for {literal}", "magenta"))
        if left := len(step.served[_MAX_SERVED:]):
            rows.add_row("", "", f"  {counted(left, 'more action')}", style="dim")
    out.print(rows)
