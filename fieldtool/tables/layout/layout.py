"""How one sheet is laid out, and the series of readings in it. No skid file is needed for this."""

import contextlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from fieldtool.errors import InputError
from fieldtool.physics.units import parse_elapsed
from fieldtool.tables.formats.detect import sheets_of
from fieldtool.tables.formats.sheet import Sheet, Wanted, cell_at, distinct
from fieldtool.tables.layout.long_table import long_series
from fieldtool.tables.layout.preamble import Preamble, read_preamble
from fieldtool.tables.layout.series import ColumnSeries
from fieldtool.tables.layout.structure import NUMBER, STAMP, Structure, find_structure
from fieldtool.tables.layout.units_above import Mention, mentions_in
from fieldtool.tables.layout.wide_table import wide_series
from fieldtool.tables.options import TableOptions
from fieldtool.tables.times.time_columns import (
    TimeColumns,
    chosen_time,
    find_times,
)
from fieldtool.tables.values.numbers import DecimalSurvey, settle_marks


class Layout:
    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        self.sheet, self.options = sheet, options
        self.table: Structure = find_structure(sheet)
        self.preamble: Preamble = read_preamble(self.table.preamble)
        self.step = parse_elapsed(options.interval) if options.interval else self.preamble.step
        if self.step is not None and not 1e-6 <= self.step <= 1e7:
            raise InputError("The time between rows must be above zero. Give it like --interval 0.5s.")
        self.times = self._find_times()
        self.all_series = long_series(self) or wide_series(self)

    @cached_property
    def mentions(self) -> list[Mention]:
        return mentions_in(self.table.preamble, [series.heading for series in self.all_series])

    def wanted(self, texts: Sequence[int], numbers: Sequence[int] = ()) -> Wanted:
        return Wanted(self.table.after, len(self.table.names), texts, numbers)

    def decimal_marks(self, series_list: Sequence[ColumnSeries]) -> dict[int, str]:
        """Find the decimal mark of each of their value and time columns."""
        table = self.table
        counters = {at for series in series_list for at in series.times.all if table.kinds[at] == NUMBER}
        surveys = {at: DecimalSurvey() for at in sorted({series.index for series in series_list} | counters)}
        for line, row in table.sample:
            for at, survey in surveys.items():
                survey.see(line, cell_at(row, at))

        def settled() -> dict[int, str]:
            marks = settle_marks(list(surveys.values()), self.options.decimal, self.sheet.delimiter)
            return dict(zip(surveys, marks, strict=True))

        has_marks = any(survey.mark or survey.ambiguous for survey in surveys.values())
        if has_marks or self.options.decimal or self.sheet.delimiter == ",":
            with contextlib.suppress(InputError):
                return settled()
        self._survey_whole_sheet(surveys)
        return settled()

    def _survey_whole_sheet(self, surveys: dict[int, DecimalSurvey]) -> None:
        """Read past the first rows until some cell shows its decimal mark."""
        for chunk in self.sheet.chunks(self.wanted(list(surveys))):
            for at, survey in surveys.items():
                for cell in distinct(chunk.columns[at])[0]:
                    survey.see(int(chunk.lines[0]), cell)
            if any(survey.mark for survey in surveys.values()):
                return

    def _find_times(self) -> list[TimeColumns]:
        if self.options.time_column is not None:
            return [chosen_time(self.table, self.options.time_column)]
        found = find_times(self.table)
        # A first column that merely rises may be a row's number, or a pressure.
        is_guess = bool(found) and not any(
            self.table.names[at] or self.table.kinds[at] == STAMP for at in found[0].all
        )
        return [TimeColumns()] if not found or (is_guess and self.options.interval) else found


def layouts_of(paths: Sequence[Path], options: TableOptions) -> list[Layout]:
    """Return the layout of every sheet that holds data."""
    layouts: list[Layout] = []
    for path in paths:
        own, problems = [], []
        for sheet in sheets_of(path, options):
            try:
                own.append(Layout(sheet, options))
            except InputError as error:
                problems.append((len(sheet.head) if sheet.name else 0, error))
        if not own and not problems:
            raise InputError(f"{path} has no sheets.")
        if not own:
            # Of a workbook's errors, that of the fullest sheet is the most useful.
            raise max(problems, key=lambda each: each[0])[1]
        layouts += own
    return layouts
