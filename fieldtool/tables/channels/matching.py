"""Matching the series in the files to the channels of a skid file."""

import re
from collections.abc import Sequence
from fnmatch import fnmatch

from fieldtool.errors import InputError
from fieldtool.skid import Channel, Skid
from fieldtool.tables.channels.roles import role_in
from fieldtool.tables.formats.sheet import Sheet
from fieldtool.tables.layout.headings import fold, kind_of, likeness, listed, quoted, rest_of, tidy
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.layout.series import ColumnSeries

_BY_NUMBER, _BY_LABEL, _BY_SHEET = 0.5, 10, 20  # ranks, on the scale of `likeness`: lower is better


def match(skid: Skid, layouts: Sequence[Layout]) -> dict[str, list[ColumnSeries]]:
    """Return the series of each tag. A channel has several if its log continues in another file."""
    roles = {tag: role for regulator in skid.regulators for tag, role in regulator.roles.items()}
    needed = [channel for channel in skid.channels if channel.tag in roles]
    fits = {
        c.tag: {layout: found for layout in layouts if (found := _best(c, layout))} for c in skid.channels
    }
    kept = _one_sheet_per_workbook(layouts, [fits[channel.tag] for channel in needed])
    chosen = {}
    for channel in skid.channels:
        own = {layout: found for layout, found in fits[channel.tag].items() if layout in kept}
        # A weak match in one file is ignored if another file names the channel exactly.
        best = max(min((rank for rank, _ in own.values()), default=0), 1)
        chosen[channel.tag] = [_only(channel, matches) for rank, matches in own.values() if rank <= best]
    for tag, matches in chosen.items():
        if len(matches) > 1 and any(set(matches) & set(others) for t, others in chosen.items() if t != tag):
            named = [series for series in matches if _is_named_for(series.layout.sheet, tag, roles.get(tag))]
            chosen[tag] = named or matches
    _refuse_sharing(skid, chosen)
    if missing := [channel for channel in needed if not chosen[channel.tag]]:
        raise _missing(missing, layouts)
    return {tag: matches for tag, matches in chosen.items() if matches}


def is_in(sheet: Sheet, name: str) -> bool:
    """Whether the name is the sheet's, or its file's with or without the extension. * is a wildcard."""
    wanted = re.split(r"[\\/]", name)[-1].casefold()
    names = [each.casefold() for each in (sheet.path.name, sheet.path.stem, sheet.name) if each]
    return any(each == wanted or fnmatch(each, wanted) for each in names)


def _best(channel: Channel, layout: Layout) -> tuple[float, list[ColumnSeries]] | None:
    if channel.file and not is_in(layout.sheet, channel.file):
        return None
    for name in dict.fromkeys((tidy(channel.column), channel.tag)):  # an export names a column by its tag
        ranks = {s: rank for s in layout.all_series if (rank := _rank(channel, name, s)) is not None}
        if ranks and (min(ranks.values()) <= 2 or name == channel.tag or not _has_tag(channel, layout)):
            best = min(ranks.values())
            return best, [series for series, rank in ranks.items() if rank == best]
    kind = channel.unit.kind
    alike = [s for s in layout.all_series if s.has_numbers and kind_of(s.heading, s.unit) in (kind, None)]
    marked = [s for s in alike if kind_of(s.heading, s.unit)]
    alike = marked or [s for s in alike if fold(s.heading) not in ("", "no", "id")] or alike
    is_own = channel.file or any(
        _is_named_for(layout.sheet, name, None) for name in (channel.column, channel.tag)
    )
    if is_own and len(alike) == 1 and (channel.column == channel.tag or not channel.file):
        return _BY_SHEET, alike
    return None


def _has_tag(channel: Channel, layout: Layout) -> bool:
    return any(
        likeness(series.heading, channel.tag, channel.unit.kind) in (0, 1) for series in layout.all_series
    )


def _rank(channel: Channel, name: str, series: ColumnSeries) -> float | None:
    kind = channel.unit.kind
    if name.isdecimal() and name == channel.column and series.heading != name and series.tag_column is None:
        return _BY_NUMBER if series.index + 1 == int(name) else None
    if (rank := likeness(series.heading, name, kind)) is not None:
        is_right_kind = series.has_numbers and kind_of(series.heading, series.unit) in (kind, None)
        return rank if rank <= 2 or is_right_kind else None
    ranks = [rank for label in series.labels if (rank := likeness(label, name, kind)) is not None]
    return _BY_LABEL + min(ranks) if ranks and series.has_numbers else None


def _only(channel: Channel, matches: list[ColumnSeries]) -> ColumnSeries:
    # Two columns of a long table may both name the same rows.
    matches = [series for series in matches if series.tag_column == matches[0].tag_column]
    if len(matches) > 1:
        columns = "".join(
            f"\n  column = {s.index + 1} is {s.name}" if s.tag_column is None else f"\n  {s.name}"
            for s in matches[:20]
        )
        raise InputError(
            f"{matches[0].layout.sheet.label} has more than one column for {channel.tag}. Give the right "
            f"one's full heading or number as column in [channel.{channel.tag}]:{columns}"
        )
    return matches[0]


def _is_named_for(sheet: Sheet, name: str, role: str | None) -> bool:
    own = sheet.name or sheet.path.stem
    return rest_of(own, name, anywhere=True) is not None or (role is not None and role_in(own) == role)


def _one_sheet_per_workbook(
    layouts: Sequence[Layout], fits: list[dict[Layout, tuple[float, list[ColumnSeries]]]]
) -> list[Layout]:
    """A sheet that has all the channels is used alone, since the others may be a copy or another test."""
    kept = list(layouts)
    for path in dict.fromkeys(layout.sheet.path for layout in layouts):
        own = [layout for layout in layouts if layout.sheet.path == path]
        complete = [
            layout
            for layout in own
            if all(layout in each for each in fits)
            and len({each[layout][1][0] for each in fits}) == len(fits)
        ]
        if len(complete) > 1 and complete[0].sheet.name:
            sheets = ", ".join(layout.sheet.name for layout in complete)
            raise InputError(f"Several sheets of {path} have the channels: {sheets}. Choose with --sheet.")
        kept = [layout for layout in kept if layout not in own or layout in complete or not complete]
    return kept


def _refuse_sharing(skid: Skid, chosen: dict[str, list[ColumnSeries]]) -> None:
    owners: dict[ColumnSeries, str] = {}
    for tag, matches in chosen.items():
        for series in matches:
            other = owners.setdefault(series, tag)
            if other == tag or (
                len(matches) == 1 and skid.channel(other).column == skid.channel(tag).column == series.heading
            ):
                continue
            sheet = series.layout.sheet
            key = f"file = {quoted(sheet.place)}" if len(matches) > 1 else 'column = "..."'
            raise InputError(
                f"{series.name} of {sheet.label} matches both {other} and {tag}. "
                f"Tell them apart by adding {key} to each channel."
            )


def _contents(layout: Layout) -> str:
    label, names = layout.sheet.label, layout.table.names
    if any(series.tag_column is not None for series in layout.all_series):
        return f"{label} has these tags:{listed(series.heading for series in layout.all_series)}"
    if any(names):
        return f"{label} has:{listed(names)}"
    return f"{label} has no headings that line up with its cells. Its columns are 1 to {len(names)}."


def _missing(channels: list[Channel], layouts: Sequence[Layout]) -> InputError:
    names = ", ".join(f"{c.column} in {c.file}" if c.file else c.column for c in channels)
    parts = [_contents(layout) for layout in layouts[:10]]
    if not "".join(parts).isascii():
        parts.append("If those letters look wrong, give the encoding, such as --encoding cp1251.")
    where = layouts[0].sheet.label if len(layouts) == 1 else "Each file"
    return InputError(
        f'{where} has no column for {names}. Give its heading in the channel as column = "...", or its '
        "number as column = 2. For a file with a row for each tag, add --tag-column and --value-column.\n"
        + "\n".join(parts)
    )
