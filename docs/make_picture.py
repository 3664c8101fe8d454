"""Run gpcore on the post example, and keep its report as the picture in the README."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

ROOT = Path(__file__).parent.parent
COMMAND = "gpcore solve examples/post/train --validate-on examples/post/test"
WIDTH = 100


def report() -> Text:
    words = [sys.executable, "-m", *shlex.split(COMMAND)]
    terminal = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": str(WIDTH)}
    run = subprocess.run(words, cwd=ROOT, env=terminal, capture_output=True, text=True, check=True)
    return Text.from_ansi(run.stdout.rstrip())


if __name__ == "__main__":
    report()  # The first run may have to compile.
    console = Console(record=True, width=WIDTH)
    console.print(Text(f"$ {COMMAND}", "bold"), report(), sep="\n")
    picture = console.export_svg(title="gpcore", unique_id="report")
    without_web_fonts = re.sub(r"@font-face \{.*?\}\s*", "", picture, flags=re.DOTALL)
    (ROOT / "docs/report.svg").write_text(without_web_fonts, "utf-8")
