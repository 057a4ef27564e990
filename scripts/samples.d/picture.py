"""Draws terminals as a static SVG. Each has its own background, so the page's colour does not matter."""

import re
from html import escape
from typing import NamedTuple

from terminal import COLUMNS, rows

CELL_WIDTH, ROW_HEIGHT, TITLE_HEIGHT, PADDING, GAP = 8.5, 20, 30, 14, 14
WIDTH = round(COLUMNS * CELL_WIDTH) + 2 * PADDING
BACKGROUND, TITLE_BAR, BORDER = "#1b1f27", "#343b48", "#7d8696"
OUTPUT, COMMAND, HIGHLIGHT = "#d5dae2", "#8fe3a0", "#ffc466"


class Window(NamedTuple):
    title: str
    text: str
    command: str  # A pattern for the rows that start with a prompt.
    highlight: str  # A pattern for the rows that the picture is about.


def colour_of(row: str, window: Window) -> str:
    if re.search(window.highlight, row):
        return HIGHLIGHT
    return COMMAND if re.match(window.command, row) else OUTPUT


def draw_row(row: str, y: int, colour: str) -> str:
    # textLength keeps the columns in line, whichever monospace font the reader has.
    return (f'<text x="{PADDING}" y="{y}" fill="{colour}" textLength="{len(row) * CELL_WIDTH:g}" '
            f'xml:space="preserve">{escape(row, quote=False)}</text>')


def draw_window(window: Window, top: int) -> tuple[list[str], int]:
    """Returns the window's elements, and its height."""
    lines = rows(window.text)
    height = TITLE_HEIGHT + len(lines) * ROW_HEIGHT + PADDING
    box = f'x="1" y="{top}" width="{WIDTH - 2}"'
    elements = [f'<rect {box} height="{height}" fill="{BACKGROUND}"/>',
                f'<rect {box} height="{TITLE_HEIGHT}" fill="{TITLE_BAR}"/>',
                f'<rect {box} height="{height}" fill="none" stroke="{BORDER}"/>',
                f'<text x="{PADDING}" y="{top + 20}" fill="#ffffff" font-weight="bold">'
                f'{escape(window.title, quote=False)}</text>']
    elements += [draw_row(row, top + TITLE_HEIGHT + number * ROW_HEIGHT, colour_of(row, window))
                 for number, row in enumerate(lines, 1) if row]
    return elements, height


def draw(description: str, *windows: Window) -> str:
    body, top = [], 1
    for window in windows:
        elements, height = draw_window(window, top)
        body += elements
        top += height + GAP
    height = top - GAP + 1
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" role="img" font-size="14" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">',
        "<!-- Made by scripts/samples, from a real run. -->",
        f"<title>{escape(description, quote=False)}</title>", *body, "</svg>", ""])
