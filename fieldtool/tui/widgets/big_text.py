"""Digits three rows high: from half blocks, or from strokes where the encoding has none."""

from functools import lru_cache

# Five rows of pixels each.
_GLYPHS = {
    "0": "###/# #/# #/# #/###", "1": " # /## / # / # /###", "2": "###/  #/###/#  /###",
    "3": "###/  #/ ##/  #/###", "4": "# #/# #/###/  #/  #", "5": "###/#  /###/  #/###",
    "6": "###/#  /###/# #/###", "7": "###/  #/  #/  #/  #", "8": "###/# #/###/# #/###",
    "9": "###/# #/###/  #/###", ".": " / / / /#", "-": "   /   /###/   /   ",
}  # fmt: skip
_STROKES = {
    "0": " _ /| |/|_|", "1": "   /  |/  |", "2": " _ / _|/|_ ", "3": " _ / _|/ _|", "4": "   /|_|/  |",
    "5": " _ /|_ / _|", "6": " _ /|_ /|_|", "7": " _ /  |/  |", "8": " _ /|_|/|_|", "9": " _ /|_|/ _|",
    ".": " / /o", "-": "  /__/  ",
}  # fmt: skip
HALF_BLOCKS = " ▀▄█"


@lru_cache(maxsize=64)
def _glyph(character: str) -> list[str]:
    pixels = _GLYPHS[character].split("/")
    pixels.insert(0, " " * len(pixels[0]))
    return [
        "".join(
            HALF_BLOCKS[(top == "#") + 2 * (bottom == "#")]
            for top, bottom in zip(*pixels[row : row + 2], strict=True)
        )
        for row in (0, 2, 4)
    ]


def big(text: str, width: int, blocks: bool = True) -> list[str]:
    """Three rows. Text that would not fit is returned at normal size, and is never cut."""
    if set(text) <= set(_GLYPHS if blocks else _STROKES):
        glyphs = [_glyph(character) if blocks else _STROKES[character].split("/") for character in text]
        rows = [" ".join(glyph[row] for glyph in glyphs) for row in range(3)]
        if len(rows[0]) <= width:
            return rows
    return [" " * len(text), text, " " * len(text)]
