"""Change one constant or operator in the generated code at a time, and see what `verify` says.

Survivors are printed, to be read: many cannot change any output.
Run: python benchmarks/mutants.py ENGINE COUNT, such as `c 30` or `verilator 10`, for each tracker.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from rotarray_flow import generate, verify
from rotarray_flow.engines import SIMULATORS
from switching import TRACKERS, scene_and_design

OPERATORS = {
    **{"+": "-", "-": "+", "*": "+", "<<": ">>", ">>": "<<", ">>>": ">>", "&": "|", "|": "&"},
    **{"==": "!=", "!=": "==", "<": ">=", ">": "<=", ">=": "<", "&&": "||", "||": "&&"},
}
COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*|^[ \t]*(#(?!define)|`)[^\n]*", re.DOTALL | re.MULTILINE)
# A Verilog literal's width and a range's ends are not values: changing them breaks the build.
TOKEN = re.compile(r"(?<= )[-+*<>&|=!]{1,3}(?= )|(?:(?<='d)|(?<![\w.':\[]))\d+(?![\w.':])")


class Mutant(NamedTuple):
    path: Path
    start: int
    end: int
    replacement: str


def mutants_of(path: Path) -> list[Mutant]:
    code = COMMENT.sub(lambda comment: " " * len(comment[0]), path.read_text("utf-8"))
    return [
        Mutant(path, *token.span(), OPERATORS.get(token[0]) or str(int(token[0]) ^ 1))
        for token in TOKEN.finditer(code)
        if token[0].isdigit() or token[0] in OPERATORS
    ]


def main(folder: Path, engine: str, count: int) -> None:
    outcomes: Counter[str] = Counter()
    for tracker in TRACKERS:
        design = scene_and_design(tracker, 600, 18, window=8, channels=3, sources=(1, 2))[1]
        generate(design, folder)
        if not (verdict := verify(design, folder=folder, engines=[engine])):
            sys.exit(str(verdict))
        files = sorted(folder.glob("rtl/*.v" if engine in SIMULATORS else "c/*.[ch]"))
        mutants = [mutant for path in files for mutant in mutants_of(path)]
        for path, start, end, replacement in random.Random(tracker).sample(mutants, count):
            text = path.read_text("utf-8")
            path.write_text(text[:start] + replacement + text[end:], "utf-8")
            verdict = verify(design, folder=folder, engines=[engine])
            path.write_text(text, "utf-8")
            if verdict:
                outcomes["survived"] += 1
                marked = f"{text[:start]}«{text[start:end]} → {replacement}»{text[end:]}"
                line = marked.splitlines()[text.count("\n", 0, start)].strip()
                print(f"survived in {tracker}, {path.name}: {line}")
            elif "first difference at snapshot" in str(verdict):
                outcomes["failed at a named snapshot and signal"] += 1
            else:
                outcomes["failed otherwise: build, crash, hang or bench"] += 1
    print(dict(outcomes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1], int(sys.argv[2]))
