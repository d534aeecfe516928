"""Exporting samples and derived values as rows that open in Excel and can be imported again."""

import csv
import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import TextIO

import numpy as np

from drivers.quality import Quality
from fieldtool.axes import local_time
from fieldtool.diagnosis.engine import Diagnosis
from fieldtool.skid import Regulator
from fieldtool.source import Source
from fieldtool.stream import MICROSECONDS, Array, Block, Event
from fieldtool.study.series import Series, follow
from fieldtool.study.xlsx import RowWriter
from fieldtool.textfile import printable

_LABELS = {int(quality): quality.label for quality in Quality}


def as_text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _cells(values: Array, digits: int = 6) -> list[str]:
    return [f"{value:.{digits}g}" if math.isfinite(value) else "" for value in values.tolist()]


def _derived(regulator: Regulator, series: Series) -> dict[str, list[str]]:
    show, compared = regulator.display, series.comparison
    inlet, outlet = show.inlet_unit.difference, show.outlet_unit.difference
    setpoint = "estimated setpoint" if regulator.setpoint_basis == "estimated" else "setpoint"
    return {
        "utilisation": _cells(compared.utilisation),
        f"{setpoint} [{show.outlet_unit.name}]": _cells(
            show.outlet_unit.from_si(series.setpoint, show.atmosphere)
        ),
        f"droop [{outlet.name}]": _cells(compared.droop / outlet.factor),
        f"drop [{inlet.name}]": _cells(compared.drop / inlet.factor),
        f"predicted drop [{inlet.name}]": _cells(compared.predicted_drop / inlet.factor),
        f"predicted droop [{outlet.name}]": _cells(compared.predicted_droop / outlet.factor),
        f"achievable outlet [{show.outlet_unit.name}]": _cells(
            show.outlet_unit.from_si(compared.achievable_outlet, show.atmosphere)
        ),
        "choked": _cells(np.where(np.isnan(compared.drop), np.nan, compared.choked)),
        f"flow [{show.flow_unit.name}]": _cells(series.flow / show.flow_factor),
        "flow source": series.source.tolist(),
    }


def _columns(
    source: Source, block: Block, followed: list[Series], events: list[Event]
) -> Iterator[tuple[str, list[str]]]:
    micros = np.rint(block.time * MICROSECONDS).astype(np.int64).tolist()
    yield "time", [local_time(source.started_us + each).isoformat(timespec="microseconds") for each in micros]
    yield "elapsed_s", [f"{each / MICROSECONDS:.6f}".rstrip("0").rstrip(".") for each in micros]
    for index, channel in enumerate(source.skid.channels):
        yield f"{channel.tag} [{channel.unit.name}]", _cells(block.values[:, index], 12)
        qualities = block.quality[:, index].tolist()
        yield f"{channel.tag} quality", [_LABELS.get(code, "missing") for code in qualities]
    for regulator, series in zip(source.skid.regulators, followed, strict=True):
        for name, cells in _derived(regulator, series).items():
            yield f"{regulator.tag} {name}", cells
    by_row: dict[int, list[Event]] = {}
    for event in events:
        by_row.setdefault(min(int(np.searchsorted(block.time, event.time)), len(block) - 1), []).append(event)
    notes, records = [""] * len(block), [""] * len(block)
    for row, here in by_row.items():
        notes[row] = as_text("; ".join(event.describe() for event in here))
        # Escaped, since Excel splits on semicolons where that is the list separator.
        records[row] = json.dumps([asdict(event) for event in here]).replace(";", "\\u003b")
    yield "note", notes
    yield "events", records


def text_writer(source: Source, file: TextIO, delimiter: str) -> RowWriter:
    tags = [*source.skid.columns, *(regulator.tag for regulator in source.skid.regulators)]
    return csv_writer(file, tags + [event.text for event in source.events], delimiter)


def csv_writer(file: TextIO, texts: Iterable[str], delimiter: str = ",") -> RowWriter:
    """`texts` are the user's own words that the rows will hold."""
    if not all(text.isascii() for text in texts):
        file.write("\ufeff")  # without it Excel reads UTF-8 as the local code page
    return csv.writer(file, delimiter=delimiter)


def export_rows(
    source: Source, writer: RowWriter, start: float, end: float, progress: Callable[[float], None]
) -> int:
    """Write the samples from `start` to `end` seconds. Returns how many there were."""
    diagnosis, written = Diagnosis(source.skid), 0
    waiting = source.events_between(start, end)
    for block in source.blocks():
        first, last = int(np.searchsorted(block.time, start)), int(np.searchsorted(block.time, end, "right"))
        diagnosis.feed(Block(block.time[:first], block.values[:first], block.quality[:first], block.events))
        for piece, series in follow(diagnosis, block.rows(first, last)):
            ends_range = last < len(block) and piece.time[-1] == block.time[last - 1]
            is_final = ends_range or piece.time[-1] >= source.last
            due = [event for event in waiting if is_final or event.time <= piece.time[-1]]
            waiting = waiting[len(due) :]
            names, columns = zip(*_columns(source, piece, series, due), strict=True)
            if not written:
                writer.writerows([[as_text(name) for name in names]])
            writer.writerows(zip(*columns, strict=True))
            written += len(piece)
        if last < len(block):
            break
        progress(diagnosis.samples / max(source.samples, 1))
    return written
