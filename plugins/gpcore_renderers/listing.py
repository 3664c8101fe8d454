"""The numbered listing, with arrows."""

from gpcore import Goto, If, Problem, Program
from gpcore.programs.instructions import Jump
from gpcore_renderers import words

# By the sides of a character that a line touches: up, down, left and right.
_STROKES = {"ud": "│", "lr": "─", "dr": "╭", "ur": "╰", "udr": "├", "dlr": "┬", "ulr": "┴"}
_ASCII = str.maketrans("│─╭╰├┬┴┼►", "|-++++++>")


def listing(program: Program, problem: Problem | None, *, ascii: bool = False) -> str:
    """The numbered lines, with jumps as arrows in the margin and conditions in words."""
    texts = program.listing().split("\n")
    arrows = {
        k: to for k, to in words.jumps(program).items() if isinstance(program.instructions[k], Jump)
    }
    margins = _margins(arrows, len(program))
    width = max((len(texts[line]) for line in words.jumps(program)), default=0)
    rows = []
    for line, (margin, text) in enumerate(zip(margins, texts, strict=True)):
        item = program.instructions[line]
        if isinstance(item, Goto | If):
            condition = words.condition(program, line, holds=isinstance(item, If))
            text = f"{text:<{width}}  # {f'if {condition}' if condition else 'always'}"
        rows.append((margin.translate(_ASCII) if ascii else margin) + text + "\n")
    return "".join(rows)


def _margins(arrows: dict[int, int], lines: int) -> list[str]:
    """Short arrows lie nearest to the text, and each takes the first lane that is free."""
    lanes: list[list[str]] = []
    for source, target in sorted(arrows.items(), key=lambda arrow: abs(arrow[0] - arrow[1])):
        top, bottom = sorted((source, target))
        lane = next((lane for lane in lanes if not any(lane[top : bottom + 1])), None)
        if lane is None:
            lanes.append(lane := [""] * lines)
        for line in range(top, bottom + 1):
            lane[line] = "u" * (line > top) + "d" * (line < bottom) + "r" * (line in (top, bottom))
    margins = []
    for line in range(lines):
        margin, across = "", False
        for lane in reversed(lanes):
            sides = lane[line].rstrip("r") + ("lr" if across else "r" * ("r" in lane[line]))
            across = "r" in sides
            margin += _STROKES.get(sides, "┼" if sides else " ")
        tip = "►" if line in arrows.values() else "─" if across else " "
        margins.append(f"{margin}{tip} " if lanes else "")
    return margins
