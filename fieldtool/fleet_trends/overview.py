"""What the terminal, the screen and the report say about each regulator, so that they all agree."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np

from fieldtool.axes import date_of, date_text
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.stream import Array

HEADINGS = ("Regulator", "Last read", "Verdict", "Trend", "Leaves band", "Band used")
FORECAST_CAUTION = (
    "The dates assume that each trend goes on. The forecast has been tested only in simulation."
)
BLOCKS, ASCII_BLOCKS = "▁▂▃▄▅▆▇█", "_.,-=+*#"
_LINE_LENGTH = 12
_USUAL_PEAK = 0.9  # a quantile, so that one outage does not fill a bar


def name_of(outlook: Outlook) -> str:
    return f"{outlook.tag}, {outlook.site}" if outlook.site else outlook.tag


def cells(outlook: Outlook, blocks: str = BLOCKS) -> list[str]:
    """One row under HEADINGS."""
    if not (latest := outlook.latest):
        return [name_of(outlook), "", "NOT READ", "", "", ""]
    leaves = str(date_of(outlook.forecast.likely)) if outlook.forecast else ""
    line = "".join(blocks[min(int(used * len(blocks)), len(blocks) - 1)] for used in band_used(outlook))
    last_read = date_text(latest.ended_us) if latest.dated else "undated"
    return [
        name_of(outlook),
        last_read,
        latest.title,
        outlook.trend,
        "has left" if latest.left_band else leaves,
        line,
    ]


def band_used(outlook: Outlook) -> Array:
    """From the first reading to the last: 0 at the setpoint, and 1 at the limit that it is heading for."""
    if not (history := outlook.history) or not len(history.day):
        return np.empty(0)
    sides = {"high": history.high / history.ceiling, "low": history.low / history.floor}
    used = sides[outlook.forecast.side] if outlook.forecast else np.maximum(*sides.values())
    parts = np.array_split(used, min(len(used), _LINE_LENGTH))
    return np.clip([np.quantile(part, _USUAL_PEAK, method="lower") for part in parts], 0, 1)


def sentences(outlook: Outlook) -> list[str]:
    """Any present fault, then the trend, the forecast and what to do."""
    latest, ahead = outlook.latest, outlook.forecast
    lines = [outlook.summary]
    if latest and latest.verdict != "healthy":
        lines.insert(0, f"Now {latest.title}: {latest.summary}")
    if ahead and outlook.history:
        history = outlook.history
        limit = history.pascals(history.floor if ahead.side == "low" else history.ceiling)
        passes = (
            f"{'fall below' if ahead.side == 'low' else 'rise above'} {history.show.outlet(float(limit))}"
        )
        until = f"to {date_of(ahead.latest)}" if ahead.latest else "at the earliest"
        lines.append(
            f"The outlet would {passes} around {date_of(ahead.likely)} ({date_of(ahead.earliest)} {until})."
        )
    elif outlook.trend == "worsening" and latest and not latest.left_band:
        lines.append("The readings do not point to a date within two years.")
    advice = latest.advice if latest else ""
    if outlook.cause and not (advice and latest and (latest.cause_known or not outlook.cause.name)):
        advice = outlook.cause.advice  # years of readings may show a cause that the last month does not
    if ahead and not outlook.simulated and date_of(ahead.likely) < date.today():
        lines.append("That date has passed, so get new readings.")
    if advice:
        lines.append(f"What to do: {advice}")
    return lines


def totals(outlooks: Sequence[Outlook]) -> str:
    def group(outlook: Outlook) -> str:
        if not outlook.latest:
            return "not read"
        if outlook.latest.severity:
            return "with a fault now"
        return "with no trend yet" if outlook.trend == "unknown" else outlook.trend

    counts = ", ".join(f"{count} {name}" for name, count in Counter(map(group, outlooks)).items())
    return f"{len(outlooks)} regulator{'' if len(outlooks) == 1 else 's'}: {counts}."
