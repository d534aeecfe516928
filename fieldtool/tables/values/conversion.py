"""Converting a file's numbers to a channel's values, in the channel's unit."""

import math
import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from drivers.quality import Quality
from drivers.signals import SIGNAL_UNITS
from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit
from fieldtool.physics.units.numbers import LARGEST
from fieldtool.skid import Channel, Skid
from fieldtool.skid.unit_change import unit_change
from fieldtool.source import Note
from fieldtool.stream import Array
from fieldtool.tables.formats.sheet import Cells, distinct
from fieldtool.tables.layout.headings import (
    is_unit,
    quoted,
    rest_of,
    signal_unit,
    tidy,
    unit_in,
    unknown_unit,
)
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.options import Cell, choice_needed
from fieldtool.tables.values.numbers import BadCellError, parse_cell, parse_column, parse_leniently

_MAX_WORDS = 20


class Conversion:
    def __init__(
        self, skid: Skid, channel: Channel, series: ColumnSeries, mark: str, words: Counter[str]
    ) -> None:
        """Each word found in place of a number is counted in `words`."""
        self.channel, self.series, self.mark, self._words = channel, series, mark, words
        self._skid, choice = skid, series.layout.options.units
        self.notes: list[Note] = []
        self.unit = self._stated_unit(choice)
        if choice != "skid":
            self._check_meaning()
        self._signal = signal_unit(self.unit) if choice != "skid" else ""
        self._gain, self._shift = 1.0, 0.0
        if self._signal:
            self._check_signal()
        elif self.unit and choice != "skid":
            if (unit := find_unit(self.unit, channel.unit.kind)) is None:
                raise InputError(
                    f'The file has {channel.tag} in "{self.unit}", an unknown {channel.unit.kind} unit. '
                    f"If its numbers are {channel.unit.name}, add --units skid."
                )
            if choice is None and not unit.same_as(channel.unit):
                raise choice_needed(
                    "units",
                    f"The file has {channel.tag} in {unit.name}, but the skid file says {channel.unit.name}.",
                    f"Add --units file if the numbers are {unit.name} and should be converted, "
                    f"or --units skid if they really are {channel.unit.name}.",
                    "Which is right?",
                    ("file", "skid"),
                )
            self._gain, self._shift = unit_change(skid, channel, unit, choice, "The file")

    @property
    def is_converted(self) -> bool:
        return bool(self._signal) or (self._gain, self._shift) != (1.0, 0.0)

    def __call__(self, cells: Cells) -> tuple[Array, NDArray[np.uint8]]:
        channel, values = self.channel, parse_column(cells, self.mark, self._parse_unusual)
        values[np.isin(values, channel.invalid) | (np.abs(values) > LARGEST)] = np.nan
        quality = np.isnan(values) * np.uint8(Quality.MISSING)
        if self._signal and channel.signal and channel.range:
            (low, high), shares = channel.range, channel.signal.shares(values * SIGNAL_UNITS[self._signal][1])
            outside, failed = channel.signal.faults(shares)
            quality[outside], quality[failed] = Quality.OUT_OF_RANGE, Quality.DEVICE_ERROR
            return low + (high - low) * shares + channel.offset, quality
        return values * self._gain + self._shift if self.is_converted else values, quality

    def check_units(self, cells: Cells) -> None:
        """Check a column that gives the unit in every row."""
        found, which = distinct(cells)
        for at, unit in enumerate(found):
            try:
                if unit != "":
                    self._check_unit(unit)
            except InputError as error:
                raise BadCellError(int(np.argmax(which == at)), error) from None

    def _check_unit(self, text: Cell) -> None:
        """Refuse a cell, or a row of a long table, whose unit is not that of the column."""
        kind, unit = self.channel.unit.kind, tidy(text)
        found, expected = find_unit(unit, kind), find_unit(self.unit, kind) or self.channel.unit
        is_signal = bool(signal_unit(unit) or self._signal)
        differs = (
            signal_unit(unit) != signal_unit(self.unit)
            if is_signal
            else found and not found.same_as(expected)
        )
        if differs:
            fix = (
                "Correct the file."
                if is_signal or self.series.unit_column
                else "Add --units file to convert it."
            )
            raise InputError(
                f'"{unit}" is not in {self._signal or expected.name}, as {self.channel.tag} is. {fix}'
            )

    def _check_meaning(self) -> None:
        """Check for a scale factor or the word "absolute", which change what a unit means."""
        channel, series, unit = self.channel, self.series, re.escape(self.unit)
        with_factor = rf"{unit} ?[x\u00d7*/] ?10+\b|(\b0\.0*1|[x\u00d7/] ?10+) ?{unit}"
        if unit and re.search(with_factor, series.heading):
            raise InputError(
                f"The heading {series.name} has a scale factor. Scale the column and rename it, "
                f"or add --units skid if its numbers are {channel.unit.name}."
            )
        stated = find_unit(self.unit, "pressure")
        if channel.unit.kind != "pressure" or channel.unit.basis == "absolute" or (stated and stated.basis):
            return
        lines = (" ".join(filter(None, row)) for row in series.layout.table.preamble)
        if line := next((line for line in lines if re.search(r"(?i)\babsolute?\b", line)), ""):
            problem = f"{quoted(line)} was not understood as the unit of {channel.tag}"
            self.notes.append(Note(f"{problem}, so gauge pressure is assumed."))

    def _stated_unit(self, choice: str | None) -> str:
        channel, series = self.channel, self.series
        kind = channel.unit.kind
        rests = (rest_of(series.heading, name) for name in (channel.column, channel.tag))
        rest = next((each for each in rests if each is not None), "")
        after_name = rest if is_unit(rest) else unknown_unit(rest)
        unit = series.unit or after_name or unit_in(series.heading, (kind,)) or self._unit_above(choice)
        in_cells = series.unit_of_cells
        unit = unit or (in_cells if choice or signal_unit(in_cells) else "")
        if (
            unit
            or not channel.signal
            or channel.bus
            or choice == "skid"
            or not self._is_within_signal_range()
        ):
            return unit
        if choice is None:
            raise InputError(
                f"The file gives no unit for {channel.tag}, and its numbers could be the raw signal. Add "
                f"--units file if they are {channel.signal.unit}, or --units skid if {channel.unit.name}."
            )
        return channel.signal.unit

    def _unit_above(self, choice: str | None) -> str:
        channel, kind = self.channel, self.channel.unit.kind
        if len(units := self.series.units_above(kind)) == 1:
            return units[0]
        if choice == "skid" or (not units and self.series.unit_of_cells):
            return ""
        if not all(any(_is_in(each, unit) for each in self._skid.channels) for unit in units):
            raise InputError(
                f"The lines above the data give {' and '.join(units)}, and it is not clear which is "
                f"the unit of {channel.tag}. Put the unit in its heading, "
                f"or add --units skid if it is {channel.unit.name}."
            )
        others = [each.line for each in self.series.mentions(kind) if not _is_in(channel, each.unit)]
        for line in others[:3]:
            problem = f"The unit in {quoted(line)} was not understood as the unit of {channel.tag}"
            self.notes.append(Note(f"{problem}, so {channel.unit.label} is assumed."))
        return ""

    def _is_within_signal_range(self) -> bool:
        assert self.channel.signal
        numbers = np.array(list(map(parse_leniently, self.series.layout.table.column(self.series.index))))
        shares = self.channel.signal.shares(numbers[np.isfinite(numbers)])
        return len(shares) > 0 and bool(self.channel.signal.faults(shares)[0].mean() < 0.5)

    def _check_signal(self) -> None:
        channel, unit = self.channel, self._signal
        if not channel.signal or channel.signal.unit != SIGNAL_UNITS[unit][0]:
            example = "4-20 mA" if SIGNAL_UNITS[unit][0] == "mA" else "0-5 V"
            raise InputError(
                f"The file has {channel.tag} in {unit}. Give the transmitter's signal and range in "
                f'[channel.{channel.tag}], as signal = "{example}" and range = [0, 300]. '
                f"If its numbers are really {channel.unit.name}, add --units skid."
            )

    def _parse_unusual(self, cell: Cell, count: int) -> float:
        value, unit = parse_cell(cell, self.mark)
        own = find_unit(unit, self.channel.unit.kind)
        if own and self.series.layout.options.units == "file" and not self._signal:
            # A dashboard may write Pa in one cell and kPa in the next.
            gain, shift = unit_change(self._skid, self.channel, own, "file", "")
            value = (value * gain + shift - self._shift) / self._gain
        elif unit:
            self._check_unit(unit)
            value = value if own or signal_unit(unit) else math.nan
        word = tidy(cell)[:30]
        if math.isnan(value) and word and (word in self._words or len(self._words) < _MAX_WORDS):
            self._words[word] += count
        return value


def _is_in(channel: Channel, text: str) -> bool:
    unit = find_unit(text, channel.unit.kind)
    return unit is not None and unit.same_as(channel.unit)
