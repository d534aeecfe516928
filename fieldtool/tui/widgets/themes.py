"""Colors for a dark room and for sunlight."""

from textual.theme import Theme

# An "ink" is a named style. Each has a value for the dark theme, then one for the light theme.
INKS = {
    "text": ("#e8eaed", "#000000"),
    "faint": ("#9aa4b0", "#404750"),
    "good": ("#5fd787", "#00600f"),
    "caution": ("#ffc24b", "#7a4a00"),
    "bad": ("#ff6b6b", "#b00000"),
    "outlet": ("#4fd6ff", "#0038a8"),
    "inlet": ("#d7afff", "#6a1b9a"),
    "flow": ("#87e0b0", "#005f46"),
    "limit": ("#ffaf5f", "#a84300"),
    "on_page": ("on #11151a", "on #ffffff"),
    "on_bar": ("on #252c35", "on #dfe3e8"),
    "on_band": ("on #17301f", "on #d9f2dd"),
    "on_span": ("on #27406b", "on #c9dcff"),
    "alarm": ("#ffffff on #b3141f", "#ffffff on #b00000"),
    "warning": ("#000000 on #f5b82e", "#000000 on #ffc933"),
    "ok": ("#ffffff on #146c34", "#ffffff on #00600f"),
    "idle": ("#ffffff on #3a4654", "#000000 on #c9d1da"),
}


def _theme(name: str, dark: bool) -> Theme:
    ink = {key: pair[not dark].removeprefix("on ") for key, pair in INKS.items()}
    return Theme(
        name,
        primary=ink["outlet"],
        foreground=ink["text"],
        background=ink["on_page"],
        surface=ink["on_bar"],
        panel=ink["on_bar"],
        error=ink["bad"],
        success=ink["good"],
        warning=ink["caution"],
        dark=dark,
    )


DARK, LIGHT = _theme("fieldtool-dark", True), _theme("fieldtool-sunlight", False)
