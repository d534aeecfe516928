"""The series in the files, seen as gauges that a regulator might have. Used when there is no skid file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from fieldtool.physics.units import Kind, Unit, find_unit
from fieldtool.stream import Array
from fieldtool.tables.channels.matching import is_in
from fieldtool.tables.channels.roles import role_in
from fieldtool.tables.layout.headings import (
    MEASURED,
    VALUE_WORDS,
    fold,
    kind_of,
    other_than_reading,
    rest_of,
    signal_unit,
    tidy,
    words,
)
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.values.numbers import parse_column, parse_leniently

_COUNTS = re.compile(
    r"(n|index|idx|recno|seq\w*|unnamed0)|(row|record|entry|samples?|scan|point)?(no|nr|id)?"
)
_TAGS: dict[Kind, str] = {"pressure": r"p[tirg]{0,2} ?\d*", "temperature": r"t[tie]{0,2} ?\d*"}
_KEPT_PER_CHUNK = 200
_LEVEL_PERCENTILE = 75  # above the median, since a log may begin or end with no pressure
_VENTED = 0.05  # as a fraction of the highest reading
_NO_VALUE = (999, 999.9, 9999, 9999.9, 32767, 65535, 99999)  # what loggers write for a missing reading


@dataclass(frozen=True, eq=False)
class Gauge:
    offer: ColumnSeries
    own_file: bool  # another file has the same heading for another gauge

    @property
    def name(self) -> str:
        return f"{self.offer.name} of {self.offer.layout.sheet.place}" if self.own_file else self.offer.name

    @property
    def column(self) -> str | int:
        offer = self.offer
        is_alone = sum(other.heading == offer.heading for other in offer.layout.offers) == 1
        is_unique = is_alone or offer.tag_column is not None
        return offer.heading if offer.heading and is_unique else offer.index + 1

    @property
    def option(self) -> str | int:
        """The value that selects this gauge in an option such as --inlet-column."""
        return self.offer.layout.sheet.place if self.own_file else self.column

    @cached_property
    def unit_text(self) -> str:
        offer = self.offer
        kinds = [
            kind for kind in MEASURED if any(each.owners for each in offer.mentions(kind) if each.is_stated)
        ]
        usual: Kind = "flow" if role_in(offer.heading) == "flow" else "pressure"
        kind = kind_of(offer.heading) or next(iter(kinds), usual)
        return offer.unit or offer.unit_of_cells or " or ".join(offer.units_above(kind))

    @property
    def unit(self) -> Unit | None:
        return find_unit(self.unit_text, *MEASURED)

    @property
    def is_signal(self) -> bool:
        return bool(signal_unit(self.unit_text))

    @cached_property
    def role(self) -> str | None:
        offer, sheet = self.offer, self.offer.layout.sheet
        readings = (
            o for o in offer.layout.offers if is_reading(o) and kind_of(o.heading, o.unit) != "temperature"
        )
        alone = len(list(islice(readings, 2))) == 1  # a long table may have thousands
        texts = (offer.heading, *offer.labels[::-1], (sheet.name or sheet.path.stem) if alone else "")
        role = next((role for text in texts if (role := role_in(text))), None)
        return None if role == "flow" and self.unit and self.unit.kind != "flow" else role  # the unit decides

    @property
    def kind(self) -> Kind | None:
        if self.role == "flow" and not self.unit:
            return "flow"
        by_tag = (kind for kind, tag in _TAGS.items() if re.search(rf"\b{tag}\b", words(self.offer.heading)))
        by_role: Kind | None = "pressure" if self.role else None
        return kind_of(self.offer.heading, self.unit_text) or next(by_tag, by_role)

    def is_called(self, text: str) -> bool:
        offer = self.offer
        if text.isdecimal() and offer.tag_column is None and text != offer.heading:
            return offer.index + 1 == int(text[:9])
        is_heading = offer.heading == tidy(text) or rest_of(offer.heading, text) is not None
        return is_heading or is_in(offer.layout.sheet, text)

    @cached_property
    def level(self) -> float:
        """The typical reading, in its own unit. This reads the whole sheet."""
        offer, layout = self.offer, self.offer.layout
        kept = [np.empty(0)]
        mark = layout.decimal_marks([offer])[offer.index]
        texts = [] if offer.tag_column is None else [offer.tag_column]
        if mark != ".":
            texts.append(offer.index)
        for chunk in layout.sheet.chunks(layout.wanted(texts, [offer.index])):
            cells = chunk.columns[offer.index][offer.rows_in(chunk)]
            if len(cells := np.ascontiguousarray(cells[:: len(cells) // _KEPT_PER_CHUNK | 1])):
                kept.append(parse_column(cells, mark, lambda cell, _: parse_leniently(cell)))
        values = np.concatenate(kept)
        values = values[np.isfinite(values)]
        return _running_level(values) if len(values) else np.nan


def _running_level(values: Array) -> float:
    """If a gauge is vented for most of the log, use only the rest of the log."""
    level = np.percentile(values, _LEVEL_PERCENTILE)
    real = values[~np.isin(values, _NO_VALUE)]
    if len(real) and level < _VENTED * (high := np.percentile(real, 99)) and high > 0:
        level = np.percentile(real[real > _VENTED * high], _LEVEL_PERCENTILE)
    return float(level)


def is_reading(offer: ColumnSeries) -> bool:
    is_count = bool(offer.heading) and bool(_COUNTS.fullmatch(fold(offer.heading)))
    return offer.has_numbers and not is_count and not other_than_reading(offer.heading)


def gauges_of(layouts: Sequence[Layout]) -> list[Gauge]:
    """A heading that is in several files is one gauge, unless each file is from a different gauge."""
    offers = [offer for layout in layouts for offer in _numeric_series(layout)]
    apart = [Gauge(offer, own_file=len(layouts) > 1) for offer in offers]
    first: dict[str | int, Gauge] = {}
    for gauge in apart:
        first.setdefault(gauge.column, gauge)
    pressures = [g for g in first.values() if g.kind in ("pressure", None) and is_reading(g.offer)]
    same = all(g.role == first[g.column].role and fold(g.offer.heading) not in VALUE_WORDS[1:] for g in apart)
    return [Gauge(g.offer, own_file=False) for g in first.values()] if same and len(pressures) > 1 else apart


def _numeric_series(layout: Layout) -> list[ColumnSeries]:
    """Where several columns may hold a long table's tags, use the one with the most tags and role names."""
    columns = list(dict.fromkeys(offer.tag_column for offer in layout.offers))

    def score(column: int | None) -> tuple[int, int]:
        own = [offer for offer in layout.offers if offer.tag_column == column]
        return len(own), sum(role_in(offer.heading) is not None for offer in own)

    best = max(columns, key=score, default=None)
    return [offer for offer in layout.offers if offer.tag_column == best and offer.has_numbers]
