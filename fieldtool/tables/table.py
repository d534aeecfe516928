"""One or several tables as a source of samples. They are parsed whole before any of it is used."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from drivers.quality import Quality
from fieldtool.errors import InputError
from fieldtool.skid import Skid
from fieldtool.source import BLOCK_ROWS, Source
from fieldtool.stream import MICROSECONDS, Block
from fieldtool.tables.channels.matching import match
from fieldtool.tables.files.sheet import Progress
from fieldtool.tables.layout.layout import Layout, layouts_of
from fieldtool.tables.options import TableOptions
from fieldtool.tables.summary import gaps_note, left_out_note, understood
from fieldtool.tables.times.alignment import Placed, align
from fieldtool.tables.values.reader import Body, Part

_EVER = -(2**62)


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
        self._parts: list[Part] = []
        try:
            self._load(paths, layouts or layouts_of(paths, options), options, progress)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise InputError(
                    f"Cannot read {self.label}: {error.strerror}. Check the file and the free disk space."
                ) from None
            raise

    def _load(
        self,
        paths: Sequence[Path],
        layouts: Sequence[Layout],
        options: TableOptions,
        progress: Progress | None,
    ) -> None:
        skid, chosen, words = self.skid, match(self.skid, layouts), Counter[str]()
        bodies, repairs = [], list[str]()
        for layout in layouts:
            if own := [(tag, o) for tag, offers in chosen.items() for o in offers if o.layout is layout]:
                bodies.append(body := Body(skid, layout, own, words))
                self._parts += body.parts
                body.read(progress)
        for part in self._parts:
            if not part.track.count:
                raise InputError(
                    f"No row of {part.layout.sheet.label} has a time that can be read for "
                    f"{part.conversions[0].channel.tag}. Name the right column with --time-column."
                )
        started, placed = align(self._parts, options, repairs)
        self.understood = understood(placed, bodies, started)
        self._refuse_strangers(placed)
        spans = [part.track.span_us for part in self._parts]
        self.first, self.last = (
            min(s[0] for s in spans) / MICROSECONDS,
            max(s[1] for s in spans) / MICROSECONDS,
        )
        self.dated = started is not None
        # With elapsed time alone, the best guess is that the log ended when its file was saved.
        saved = round(paths[0].stat().st_mtime - self.last) * MICROSECONDS
        self.started_us = saved if started is None else started
        self.events = sorted(
            (event for body in bodies for event in body.events), key=lambda event: event.time
        )
        self.samples, gaps = self._count()
        used = {part.layout.sheet.path for part in self._parts}
        conversions = [each for part in self._parts for each in part.conversions if each.is_converted]
        notes = [
            *(f"{c.channel.tag} was converted from {c.unit} to {c.channel.unit.name}." for c in conversions),
            *(
                f"The table has no column for {c.tag}, which no regulator uses."
                for c in skid.channels
                if c.tag not in chosen
            ),
            *(
                f"{path.name} has none of the channels, and was not used."
                for path in paths
                if path not in used
            ),
            *(note for part in self._parts for note in part.clock.notes),
            *(note for part in self._parts for each in part.conversions for note in each.notes),
            *(note for body in bodies for note in body.notes),
            *gaps_note(list(skid.columns), gaps, words),
            *(
                f"{b.parts[0].layout.sheet.label}: " * (len(bodies) > 1) + n
                for b in bodies
                for n in left_out_note(b)
            ),
            *repairs,
        ]
        self.notes = list(dict.fromkeys(notes))

    def _refuse_strangers(self, placed: list[Placed]) -> None:
        """A regulator's two pressures must have been logged at the same time."""
        for regulator in self.skid.regulators:
            if not regulator.upstream:
                continue
            spans = [
                [
                    each.part.track.span_us
                    for each in placed
                    if self.skid.columns[tag] in each.part.track.positions
                ]
                for tag in (regulator.upstream, regulator.downstream)
            ]
            slack = max(each.part.track.step for each in placed) * MICROSECONDS or math.inf
            if not any(min(a[1], b[1]) + slack >= max(a[0], b[0]) for a in spans[0] for b in spans[1]):
                sheet = placed[-1].part.layout.sheet
                raise InputError(
                    f"{regulator.upstream} and {regulator.downstream} were not logged over the "
                    "same time. If one "
                    f'clock was wrong, add --shift "{sheet.place}=-1h"; '
                    "or see --timezone.\n" + "\n".join(self.understood)
                )

    def _count(self) -> tuple[int, np.ndarray]:
        """The samples, and each channel's gaps."""
        samples, gaps, after = 0, np.zeros(len(self.skid.channels), np.int64), -math.inf
        for part in self._parts:
            gaps[part.track.positions] += part.track.gaps
        if len(self._parts) == 1:
            return self._parts[0].track.count, gaps
        while len(block := self.read(after, 4 * BLOCK_ROWS)):
            samples, after = samples + len(block), float(block.time[-1])
        return samples, gaps

    def read(self, after: float, rows: int) -> Block:
        after_us = (
            max(round(after * MICROSECONDS), _EVER)
            if math.isfinite(after)
            else _EVER
            if after < 0
            else -_EVER
        )
        tracks = [part.track for part in self._parts]
        pieces = [track.read(after_us, rows) for track in tracks]
        micros = (
            pieces[0][0] if len(pieces) == 1 else np.unique(np.concatenate([own for own, _ in pieces]))[:rows]
        )
        values = np.full((len(micros), len(self.skid.channels)), np.nan)
        quality = np.full(values.shape, Quality.MISSING, np.uint8)
        # A channel on another clock has missed nothing at these times.
        quality[:, [position for track in tracks for position in track.positions]] = Quality.SKIPPED
        for track, (own, grid) in zip(tracks, pieces, strict=True):
            count = len(track.positions)
            at = (
                slice(None)
                if own is micros
                else np.searchsorted(micros, own[own <= micros[-1:]] if len(own) else own)
            )
            grid = grid if isinstance(at, slice) else grid[: len(at)]
            for column, position in enumerate(track.positions):
                values[at, position], quality[at, position] = grid[:, column], grid[:, count + column]
        return Block(micros / MICROSECONDS, values, quality)

    def close(self) -> None:
        for part in self._parts:
            part.track.close()
