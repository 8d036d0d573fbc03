"""The Markdown tables that the papers' experiments print."""

import re


def short(value, digits=2):
    """Text and whole numbers as they are; others as 0.48 or 1.7e-5."""
    if isinstance(value, str | int):
        return str(value)
    style = f".{digits}g" if value == 0 or 0.01 <= abs(value) < 10**digits else f".{digits - 1}e"
    return re.sub(r"e\+?(-?)0?", r"e\1", format(value, style))


def beside(printed, ours, digits=2):
    """Cells of the form "paper / ours"."""
    return [f"{short(a, digits)} / {short(b, digits)}" for a, b in zip(printed, ours, strict=True)]


def print_table(title, header, rows, digits=2):
    print(f"\n{title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(short(cell, digits) for cell in cells), "|", flush=True)
