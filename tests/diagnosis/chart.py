"""Writes docs/troubleshooting.md from the cause table: `python -m tests.diagnosis.chart`."""

from fieldtool.diagnosis.causes import TABLE
from fieldtool.diagnosis.wording.causes import HARMLESS
from tests.support import ROOT

PAGE = ROOT / "docs" / "troubleshooting.md"
_INTRODUCTION = """# Troubleshooting chart

This page lists the rules that the [diagnosis](diagnosis.md) uses to name a cause. You can use it to see why
you got a finding, or to work through a problem by hand.

Find the heading that describes what you see, and read its table from the top. The first row that fits gives
the result. A row fits when everything under "Signs" is true and nothing under "Ruled out by" is. A sign that
needs a missing channel is unknown, and counts as not true in both columns. A very large or very brief
excursion can change [the severity](diagnosis.md#guarantees).

The *band* is the allowed range of the outlet pressure, and an *excursion* is a time outside it. The
[codes in the results](diagnosis.md#findings) are those of the JSON output.

`python -m tests.diagnosis.chart` writes this page from `fieldtool/diagnosis/causes.py`.
"""


def _signs(signs):
    return " ".join(sign.__doc__.splitlines()[0] for sign in signs)


def _result(row):
    if not row.code:
        return f"Not counted: {HARMLESS[row.name]}"
    finding = ", ".join(f"`{each}`" for each in (row.code, row.cause) if each)
    noted = f" Only a note if: {_signs([row.only_noted_if])}" if row.only_noted_if else ""
    severity = "part of that finding" if row.joins else {"info": "note"}.get(row.severity, row.severity)
    return f"{finding} ({severity}).{noted}"


def chart():
    lines = [_INTRODUCTION]
    for kind, rows in TABLE.items():
        lines += [f"## {kind.value}\n", "| Signs | Ruled out by | Result |", "|---|---|---|"]
        otherwise = "Anything else." if len(rows) > 1 else "Always."
        lines += [
            f"| {_signs(row.needs) or otherwise} | {_signs(row.unless)} | {_result(row)} |" for row in rows
        ]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(chart(), encoding="utf-8", newline="\n")
