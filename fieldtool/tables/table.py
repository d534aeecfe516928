"""One or more data files as a source of samples. They are parsed completely before any sample is used."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from drivers.quality import Quality
from fieldtool.errors import InputError
from fieldtool.skid import Skid
from fieldtool.source import BLOCK_ROWS, Note, Source
from fieldtool.stream import MICROSECONDS, Block
from fieldtool.tables.channels.matching import match
from fieldtool.tables.formats.sheet import Progress
from fieldtool.tables.layout.layout import Layout, layouts_of
from fieldtool.tables.options import TableOptions
from fieldtool.tables.summary import gap_notes, left_out_notes, understood
from fieldtool.tables.times.alignment import align
from fieldtool.tables.values.reader import ChannelGroup, SheetReader

_FOREVER_US = 2**62


class Table(Source):
    def __init__(
        self,
        paths: Path | Sequence[Path],
        skid: Skid,
        options: TableOptions,
        progress: Progress | None = None,
        layouts: Sequence[Layout] = (),
    ) -> None:
        paths = [paths] if isinstance(paths, Path) else paths
        self.skid, self.label = skid, " + ".join(path.name for path in paths)
        self._groups: list[ChannelGroup] = []
        self._readers: list[SheetReader] = []
        self._words = Counter[str]()  # found in place of numbers
        try:
            with self.closed_on_error():
                self._read_sheets(layouts or layouts_of(paths, options), progress)
                self._set_timeline(paths, options)
        except OSError as error:
            problem = f"Cannot read {self.label}: {error.strerror}."
            raise InputError(f"{problem} Check the file and the free disk space.") from None

    def _read_sheets(self, layouts: Sequence[Layout], progress: Progress | None) -> None:
        chosen = match(self.skid, layouts)
        for layout in layouts:
            if own := [(tag, series) for tag in chosen for series in chosen[tag] if series.layout is layout]:
                reader = SheetReader(self.skid, layout, own, self._words)
                self._readers.append(reader)
                self._groups += reader.groups
                reader.read(progress)
        for group in self._groups:
            if not group.spool.count:
                raise InputError(
                    f"No row of {group.layout.sheet.label} has a readable time for "
                    f"{group.conversions[0].channel.tag}. Name the right column with --time-column."
                )

    def _set_timeline(self, paths: Sequence[Path], options: TableOptions) -> None:
        repairs: list[Note] = []
        started = align(self._groups, options, repairs)
        self.understood = [line for reader in self._readers for line in understood(reader, started)]
        self._require_overlap()
        self.first = min(group.spool.span_us[0] for group in self._groups) / MICROSECONDS
        self.last = max(group.spool.span_us[1] for group in self._groups) / MICROSECONDS
        self.dated = started is not None
        # With elapsed time alone, the best guess is that the log ended when its file was saved.
        saved = round(paths[0].stat().st_mtime - self.last) * MICROSECONDS
        self.started_us = saved if started is None else started
        self.events = sorted((e for reader in self._readers for e in reader.events), key=lambda e: e.time)
        self.samples = self._count_samples()
        self.notes = list(dict.fromkeys([*self._column_notes(paths), *self._row_notes(), *repairs]))

    def _column_notes(self, paths: Sequence[Path]) -> Iterator[Note]:
        conversions = [each for group in self._groups for each in group.conversions]
        for each in conversions:
            if each.is_converted:
                yield Note(f"{each.channel.tag} was converted from {each.unit} to {each.channel.unit.name}.")
        for channel in self.skid.channels:
            if not any(each.channel.tag == channel.tag for each in conversions):
                yield Note(f"The file has no column for {channel.tag}, which no regulator uses.")
        for path in paths:
            if not any(reader.layout.sheet.path == path for reader in self._readers):
                yield Note(f"{path.name} has none of the channels, and was not used.")
        yield from (note for group in self._groups for note in group.clock.notes)
        yield from (note for each in conversions for note in each.notes)
        yield from (note for reader in self._readers for note in reader.notes)

    def _row_notes(self) -> Iterator[Note]:
        gaps = np.zeros(len(self.skid.channels), np.int64)
        for group in self._groups:
            gaps[group.spool.positions] += group.spool.gaps
        yield from gap_notes(list(self.skid.columns), gaps, self._words)
        for reader in self._readers:
            for note in left_out_notes(reader):
                yield note.about(reader.layout.sheet.label) if len(self._readers) > 1 else note

    def _require_overlap(self) -> None:
        """A regulator's two pressures must have been logged at the same time."""
        spools = [group.spool for group in self._groups]
        slack = max(spool.step for spool in spools) * MICROSECONDS or math.inf
        for regulator in self.skid.regulators:
            if not regulator.upstream:
                continue
            inlets, outlets = (
                [spool.span_us for spool in spools if self.skid.columns[tag] in spool.positions]
                for tag in (regulator.upstream, regulator.downstream)
            )
            if not any(min(a[1], b[1]) + slack >= max(a[0], b[0]) for a in inlets for b in outlets):
                raise InputError(
                    f"{regulator.upstream} and {regulator.downstream} were not logged over the same time. "
                    f'If one clock was wrong, add --shift "{self._groups[-1].layout.sheet.place}=-1h" '
                    "with the right amount, or check --timezone.\n" + "\n".join(self.understood)
                )

    def _count_samples(self) -> int:
        if len(self._groups) == 1:
            return self._groups[0].spool.count
        samples, after = 0, -math.inf
        while len(block := self.read(after, 4 * BLOCK_ROWS)):
            samples, after = samples + len(block), float(block.time[-1])
        return samples

    def read(self, after: float, rows: int) -> Block:
        after_us = round(min(max(after * MICROSECONDS, -_FOREVER_US), _FOREVER_US))
        spools = [group.spool for group in self._groups]
        pieces = [spool.read(after_us, rows) for spool in spools]
        times = [own for own, _ in pieces]
        micros = times[0] if len(times) == 1 else np.unique(np.concatenate(times))[:rows]
        values = np.full((len(micros), len(self.skid.channels)), np.nan)
        quality = np.full(values.shape, Quality.MISSING, np.uint8)
        # A channel on another clock has missed nothing at these times.
        quality[:, [position for spool in spools for position in spool.positions]] = Quality.SKIPPED
        for spool, (own, grid) in zip(spools, pieces, strict=True):
            count = len(spool.positions)
            at: slice | np.ndarray = slice(None)
            if own is not micros:
                found = np.searchsorted(micros, own)
                at = found[found < len(micros)]  # the rest belong to the next block
                grid = grid[: len(at)]
            for column, position in enumerate(spool.positions):
                values[at, position], quality[at, position] = grid[:, column], grid[:, count + column]
        return Block(micros / MICROSECONDS, values, quality)

    def close(self) -> None:
        for group in self._groups:
            group.spool.close()
