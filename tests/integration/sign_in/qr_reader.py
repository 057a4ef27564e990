"""Reads a QR code off a terminal's output, as a camera would off its screen."""

import ctypes
import re

DARK, LIGHT = 0, 255
GREYS = {"16": DARK, "231": LIGHT}
# Whether the upper and the lower half have the text's colour.
HALVES = {" ": (False, False), "▀": (True, False), "▄": (False, True), "█": (True, True)}
SCALE, MARGIN = 4, 3


def paint(output, background):
    """Gives the rows of half characters, for the lines that hold blocks, with the screen around them."""
    rows = []
    for line in re.findall(r"[^\r\n]*█[^\r\n]*", output):
        ink, paper, cells = LIGHT - background, background, []
        for style, character in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if character:
                cells.append([ink if inked else paper for inked in HALVES[character]])
            elif style == "0":
                ink, paper = LIGHT - background, background
            else:
                ink, paper = map(GREYS.__getitem__, re.fullmatch(r"38;5;(\d+);48;5;(\d+)", style).groups())
        rows += [[background] * MARGIN + list(half) + [background] * MARGIN for half in zip(*cells)]
    blank = [[background] * len(rows[0])] * MARGIN
    return blank + rows + blank


def quiet_zone(picture):
    """The width of the light border at its narrowest."""
    drawn = [row[MARGIN:-MARGIN] for row in picture[MARGIN:-MARGIN]]
    dark = [(x, y) for y, row in enumerate(drawn) for x, grey in enumerate(row) if grey == DARK]
    return min(min(x, y, len(drawn[0]) - 1 - x, len(drawn) - 1 - y) for x, y in dark)


def scan(picture):
    """Gives the text, or None."""
    library = ctypes.CDLL("libzbar.so.0")

    def zbar(name, *arguments, gives=ctypes.c_void_p):
        function = getattr(library, f"zbar_{name}")
        function.restype = gives
        result = function(*arguments)
        return ctypes.c_void_p(result) if gives is ctypes.c_void_p else result

    pixels = b"".join(bytes(grey for grey in row for _ in range(SCALE)) * SCALE for row in picture)
    scanner, image = zbar("image_scanner_create"), zbar("image_create")
    try:
        zbar("image_set_format", image, ctypes.c_ulong(int.from_bytes(b"Y800", "little")))
        zbar("image_set_size", image, len(picture[0]) * SCALE, len(picture) * SCALE)
        zbar("image_set_data", image, pixels, ctypes.c_ulong(len(pixels)), None)
        if zbar("scan_image", scanner, image, gives=ctypes.c_int) != 1:
            return None
        return zbar("symbol_get_data", zbar("image_first_symbol", image), gives=ctypes.c_char_p).decode()
    finally:
        zbar("image_destroy", image)
        zbar("image_scanner_destroy", scanner)
