"""A fleet's results as JSON, as the rows of a spreadsheet, and as text for the tables that people read."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fieldtool.axes import date_of, date_text, duration_text, local_time
from fieldtool.diagnosis.findings import JSON_HEADER
from fieldtool.diagnosis.measured.lock_up import Estimate
from fieldtool.diagnosis.numbers import rounded
from fieldtool.fleet_trends.outlook import Outlook
from fieldtool.fleet_trends.periods import Period
from fieldtool.physics.display import Display, decimals_for

_DATES = ("earliest", "likely", "latest")
_HEADINGS = {
    "set_pressure": "Set",
    "lock_up": "Lock-up",
    "droop_at_peak": "Droop",
    "peak_flow": "Flow",
    "cv_in_use": "Cv used",
    "filter_drop": "Filter",
}


def _figures(period: Period, show: Display) -> dict[str, tuple[float, str]]:
    """Each figure and its unit, by its JSON key."""
    outlet, inlet = show.outlet_unit, show.inlet_unit

    def level(estimate: Estimate | None) -> tuple[float, str]:
        return (outlet.from_si(estimate.value, show.atmosphere) if estimate else math.nan), outlet.label

    return {
        "set_pressure": level(period.set_pressure),
        "lock_up": level(period.lock_up),
        "droop_at_peak": (period.droop / outlet.factor, outlet.difference.name),
        "peak_flow": (period.peak_flow / show.flow_factor, show.flow_unit.name),
        "cv_in_use": (period.cv_in_use, ""),
        "filter_drop": (period.filter_drop / inlet.factor, inlet.difference.name),
    }


def _is_lower_bound(period: Period, key: str) -> bool:
    return key == "lock_up" and bool(period.lock_up and period.lock_up.at_least)


def _period_json(period: Period, show: Display) -> dict[str, Any]:
    start, end = (
        local_time(each).isoformat(timespec="seconds") for each in (period.started_us, period.ended_us)
    )
    result: dict[str, Any] = {"start": start if period.dated else None, "end": end if period.dated else None}
    result |= {"verdict": period.verdict, "summary": period.summary}
    for key, (value, unit) in _figures(period, show).items():
        figure = {"value": rounded(value), "unit": unit, "lower_bound": _is_lower_bound(period, key)}
        result[key] = None if math.isnan(value) else figure
    return result | {"out_of_band_s": rounded(period.out_of_band_s)}


def _outlook_json(outlook: Outlook) -> dict[str, Any]:
    history, reaches = outlook.history, None
    if ahead := outlook.forecast:
        days = zip(_DATES, (ahead.earliest, ahead.likely, ahead.latest), strict=True)
        reaches = {key: str(date_of(day)) if day else None for key, day in days} | {"side": ahead.side}
    return {
        "tag": outlook.tag,
        "site": outlook.site or None,
        "verdict": outlook.latest and outlook.latest.verdict,
        "error": None if history else outlook.summary,
        "trend": outlook.trend,
        "summary": outlook.summary,
        "cause": outlook.cause and outlook.cause.name,
        "reaches_limit": reaches,
        "steps": [str(date_of(day)) for day in history.steps] if history else [],
        "notes": outlook.notes,
        "history": [_period_json(each, history.show) for each in history.periods] if history else [],
    }


def fleet_json(outlooks: Sequence[Outlook]) -> dict[str, Any]:
    return {**JSON_HEADER, "regulators": list(map(_outlook_json, outlooks))}


def spreadsheet_rows(outlooks: Sequence[Outlook], *, every_period: bool) -> Iterator[list[str | float]]:
    """Headings, then a row for each regulator with its latest figures, or a row for each period."""
    yield list(_row(_outlook_json(outlooks[0]), {}))
    for result in map(_outlook_json, outlooks):
        for period in (result["history"] if every_period else result["history"][-1:]) or [{}]:
            yield ["" if cell is None else cell for cell in _row(result, period).values()]


def _row(result: dict[str, Any], period: dict[str, Any]) -> dict[str, Any]:
    row = {"tag": result["tag"], "site": result["site"], "verdict": period.get("verdict")}
    row |= {key: result[key] for key in ("trend", "cause", "summary", "error")}
    row |= {f"reaches_limit_{key}": (result["reaches_limit"] or {}).get(key) for key in (*_DATES, "side")}
    row |= {f"period_{key}": period.get(key) for key in ("start", "end", "summary")}
    row["seconds_out_of_band"] = period.get("out_of_band_s")
    for key in _HEADINGS:
        figure = period.get(key) or {}
        row[key] = figure.get("value")
        row[f"{key}_unit"] = figure.get("unit", "") + (" or more" if figure.get("lower_bound") else "")
    return row | {"notes": " ".join(result["notes"])}


def history_table(periods: Sequence[Period], show: Display) -> list[list[str]]:
    """Headings, then a row for each period. A figure that was never measured gets no column."""
    figures = [_figures(each, show) for each in periods]
    keys = [key for key in _HEADINGS if any(not math.isnan(each[key][0]) for each in figures)]
    # The same for a whole column, so that its largest number has three digits.
    decimals = {
        key: decimals_for(np.nanmax([abs(each[key][0]) for each in figures]) or 1.0, 3) for key in keys
    }
    rows = [
        [
            "From",
            "Verdict",
            "Out of band",
            *(f"{_HEADINGS[key]} {figures[0][key][1]}".strip() for key in keys),
        ]
    ]
    for period, own in zip(periods, figures, strict=True):
        row = [date_text(period.started_us) if period.dated else "undated", period.title]
        row.append(duration_text(period.out_of_band_s) if period.out_of_band_s else "none")
        for key in keys:
            number = "--" if math.isnan(own[key][0]) else f"{own[key][0]:.{decimals[key]}f}"
            row.append(f">={number}" if _is_lower_bound(period, key) else number)
        rows.append(row)
    return rows
