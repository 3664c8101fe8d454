"""How programs, validations and traces look in a terminal."""

from __future__ import annotations

import re
from collections.abc import Sequence
from textwrap import indent

from rich import box
from rich.table import Table
from rich.text import Text

import gpcore
from gpcore.errors import counted
from gpcore.model.expressions import names
from gpcore.programs.inspection import operands
from gpcore.programs.instructions import FORMAT_VERSION, keywords
from gpcore_terminal.common import out, plain, say

_MAX_FAILURES = 5
_MAX_CHANGES = 4
_MAX_SERVED = 30
_KEYWORDS = "|".join(keywords(FORMAT_VERSION) - {"do"})
_EMPTY_LINES = r"(?m)^([ │|]*[0-9]+\. +empty)\n(?:[ │|]*[0-9]+\. +empty\n){2,}"
_MOST_FOR_POINTERS = 26  # Columns of a trace.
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
    program: gpcore.Program,
    plugins: gpcore.Plugins,
    source: Sequence[str] | None = None,
    is_brief: bool = False,
) -> None:
    """If it `is_brief`, a long run of undefined lines is only counted."""
    renderer = plugins.get("renderer", "listing").with_defaults(ascii=out.options.ascii_only)
    listing = gpcore.show(program, source, renderer=renderer, plugins=plugins)
    if is_brief:
        listing = re.sub(_EMPTY_LINES, _counted_lines, listing)
    text = plain(listing.rstrip("\n"))
    for pattern, style in _STYLES.items():
        text.highlight_regex(pattern, style)
    out.print(text, soft_wrap=True)


def _counted_lines(found: re.Match[str]) -> str:
    return f"{found[1]}  # and the next {found[0].count(chr(10)) - 1} lines\n"


def print_in_words(program: gpcore.Program, plugins: gpcore.Plugins) -> None:
    text = plain(indent(gpcore.show(program, renderer="pseudocode", plugins=plugins), "    "))
    text.highlight_regex(r"(?m)^ *(?:for|if|else|while)\b", "cyan")
    say("In other words:\n")
    out.print(text, soft_wrap=True)


def print_validation(validation: gpcore.Validation, noun: str = "instance") -> None:
    count = counted(validation.instances, noun)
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
    """Each pointer has a column if they fit. Otherwise a step names those of its own line."""
    used = [name for step in steps[:1] for name in step.pointers if name in program.names()]
    widths = (max(len(name), *(len(step.pointers[name]) for step in steps)) for name in used)
    has_columns = sum(width + 2 for width in widths) <= _MOST_FOR_POINTERS
    has_flags = any(isinstance(item, gpcore.Goto | gpcore.If) for item in program.instructions)
    between = [*(used if has_columns else ()), *["Flags"] * has_flags]
    rows = table("Step", "Line", "Instruction", *between, "Effect", numbers=("Step", "Line"))
    rows.collapse_padding, shown, blanks = True, 0, [""] * len(between)
    for step in steps:
        if step.number > shown + 1:
            rows.add_row("...", "", counted(step.number - shown - 1, "more step"), style="dim")
        shown, item = step.number, program.instructions[step.line]
        cells = [f"{step.number:,}", step.line, item]
        if has_columns:
            cells += [step.pointers[name] for name in used]
        cells += ["zero" if step.zero else "carry" if step.carry else "-"] * has_flags
        own = [] if has_columns else [name for name in names(*operands(item)) if name in used]
        rows.add_row(*map(plain, cells), _effect(step, own))
        for action, literal in step.served[:_MAX_SERVED]:
            rows.add_row("", "", plain(f"  {action}"), *blanks, plain(f"for {literal}", "magenta"))
        if left := len(step.served[_MAX_SERVED:]):
            rows.add_row("", "", f"  {counted(left, 'more action')}", style="dim")
    out.print(rows)


def _effect(step: gpcore.Step, pointers: Sequence[str]) -> Text:
    parts = [plain(" ".join(f"{name}={step.pointers[name]}" for name in pointers))]
    if step.is_skipped:
        parts.append(plain("skipped", "yellow"))
    if step.action:
        parts.append(plain(f"as {step.action[0]}({', '.join(step.action[1:])})", "magenta"))
    more = ["..."] * (len(step.words) > _MAX_CHANGES)
    parts.append(plain(" ".join([*step.words[:_MAX_CHANGES], *more]), "green"))
    return Text("\n").join(filter(None, parts))
