"""Which series of the tables is each channel of the skid."""

import re
from collections.abc import Sequence
from fnmatch import fnmatch

from fieldtool.errors import InputError
from fieldtool.skid import Channel, Skid
from fieldtool.tables.channels.roles import role_in
from fieldtool.tables.files.sheet import Sheet
from fieldtool.tables.layout.headings import fold, kind_of, likeness, listed, quoted, rest_of, tidy
from fieldtool.tables.layout.layout import ColumnSeries, Layout

_BY_NUMBER, _BY_LABEL, _BY_SHEET = 0.5, 10, 20


def match(skid: Skid, layouts: Sequence[Layout]) -> dict[str, list[ColumnSeries]]:
    """By tag. A channel has several where its log runs on from one file to the next."""
    roles = {tag: role for regulator in skid.regulators for tag, role in regulator.roles.items()}
    needed = [channel for channel in skid.channels if channel.tag in roles]
    fits = {
        c.tag: {layout: found for layout in layouts if (found := _best(c, layout))} for c in skid.channels
    }
    kept = _one_sheet_a_workbook(layouts, [fits[channel.tag] for channel in needed])
    chosen = {}
    for channel in skid.channels:
        own = {layout: found for layout, found in fits[channel.tag].items() if layout in kept}
        # A poor likeness in one file is not the channel that another file names outright.
        best = max(min((rank for rank, _ in own.values()), default=0), 1)
        chosen[channel.tag] = [_only(channel, offers) for rank, offers in own.values() if rank <= best]
    for tag, offers in chosen.items():
        if len(offers) > 1 and any(set(offers) & set(others) for t, others in chosen.items() if t != tag):
            named = [offer for offer in offers if _is_named_for(offer.layout.sheet, tag, roles.get(tag))]
            chosen[tag] = named or offers
    _refuse_sharing(skid, chosen)
    if missing := [channel for channel in needed if not chosen[channel.tag]]:
        raise _missing(missing, layouts)
    return {tag: offers for tag, offers in chosen.items() if offers}


def is_in(sheet: Sheet, name: str) -> bool:
    """By the name of its file, with or without the extension, or of the sheet. * stands for anything."""
    wanted = re.split(r"[\\/]", name)[-1].casefold()
    names = [each.casefold() for each in (sheet.path.name, sheet.path.stem, sheet.name) if each]
    return any(each == wanted or fnmatch(each, wanted) for each in names)


def _best(channel: Channel, layout: Layout) -> tuple[float, list[ColumnSeries]] | None:
    if channel.file and not is_in(layout.sheet, channel.file):
        return None
    for name in dict.fromkeys((tidy(channel.column), channel.tag)):  # an export names a column by its tag
        ranks = {o: rank for o in layout.offers if (rank := _rank(channel, name, o)) is not None}
        if ranks and (min(ranks.values()) <= 2 or name == channel.tag or not _has_tag(channel, layout)):
            best = min(ranks.values())
            return best, [offer for offer, rank in ranks.items() if rank == best]
    kind = channel.unit.kind
    alike = [o for o in layout.offers if o.has_numbers and kind_of(o.heading, o.unit) in (kind, None)]
    alike = (
        [o for o in alike if kind_of(o.heading, o.unit)]
        or [o for o in alike if fold(o.heading) not in ("", "no", "id")]
        or alike
    )
    is_own = channel.file or any(
        _is_named_for(layout.sheet, name, None) for name in (channel.column, channel.tag)
    )
    return (
        (_BY_SHEET, alike)
        if is_own and len(alike) == 1 and (channel.column == channel.tag or not channel.file)
        else None
    )


def _has_tag(channel: Channel, layout: Layout) -> bool:
    return any(likeness(offer.heading, channel.tag, channel.unit.kind) in (0, 1) for offer in layout.offers)


def _rank(channel: Channel, name: str, offer: ColumnSeries) -> float | None:
    kind = channel.unit.kind
    if name.isdecimal() and name == channel.column and offer.heading != name and offer.tag_column is None:
        return _BY_NUMBER if offer.index + 1 == int(name) else None
    if (rank := likeness(offer.heading, name, kind)) is not None:
        return (
            rank
            if rank <= 2 or (offer.has_numbers and kind_of(offer.heading, offer.unit) in (kind, None))
            else None
        )
    ranks = [rank for label in offer.labels if (rank := likeness(label, name, kind)) is not None]
    return _BY_LABEL + min(ranks) if ranks and offer.has_numbers else None


def _only(channel: Channel, offers: list[ColumnSeries]) -> ColumnSeries:
    # Two columns of a long table may both name the same rows.
    offers = [offer for offer in offers if offer.tag_column == offers[0].tag_column]
    if len(offers) > 1:
        columns = "".join(
            f"\n  column = {o.index + 1} is {o.name}" if o.tag_column is None else f"\n  {o.name}"
            for o in offers[:20]
        )
        raise InputError(
            f"{offers[0].layout.sheet.label} has two columns for {channel.tag}, or more. Give the right "
            f"one's whole heading or its number in [channel.{channel.tag}] as column:{columns}"
        )
    return offers[0]


def _is_named_for(sheet: Sheet, name: str, role: str | None) -> bool:
    own = sheet.name or sheet.path.stem
    return rest_of(own, name, anywhere=True) is not None or (role is not None and role_in(own) == role)


def _one_sheet_a_workbook(
    layouts: Sequence[Layout], fits: list[dict[Layout, tuple[float, list[ColumnSeries]]]]
) -> list[Layout]:
    """A sheet that has all the channels stands alone, since the others may be a copy or another test."""
    kept = list(layouts)
    for path in dict.fromkeys(layout.sheet.path for layout in layouts):
        own = [layout for layout in layouts if layout.sheet.path == path]
        whole = [
            layout
            for layout in own
            if all(layout in each for each in fits)
            and len({each[layout][1][0] for each in fits}) == len(fits)
        ]
        if len(whole) > 1 and whole[0].sheet.name:
            sheets = ", ".join(layout.sheet.name for layout in whole)
            raise InputError(
                f"Several sheets of {path} have these channels: {sheets}. Choose one with --sheet."
            )
        kept = [layout for layout in kept if layout not in own or layout in whole or not whole]
    return kept


def _refuse_sharing(skid: Skid, chosen: dict[str, list[ColumnSeries]]) -> None:
    owners: dict[ColumnSeries, str] = {}
    for tag, offers in chosen.items():
        for offer in offers:
            other = owners.setdefault(offer, tag)
            if other == tag or (
                len(offers) == 1 and skid.channel(other).column == skid.channel(tag).column == offer.heading
            ):
                continue
            sheet = offer.layout.sheet
            key = f"file = {quoted(sheet.place)}" if len(offers) > 1 else 'column = "..."'
            raise InputError(
                f"{offer.name} of {sheet.label} fits both {other} and {tag}. "
                f"Say whose it is in each channel, as {key}."
            )


def _missing(channels: list[Channel], layouts: Sequence[Layout]) -> InputError:
    names = ", ".join(c.column + f" in {c.file}" * bool(c.file) for c in channels)
    parts = []
    for layout in layouts[:10]:
        table, is_long = layout.table, any(offer.tag_column is not None for offer in layout.offers)
        has = listed(offer.heading for offer in layout.offers) if is_long else listed(table.names)
        parts.append(
            f"{layout.sheet.label} has{' these tags' * is_long}:{has}"
            if has
            else f"{layout.sheet.label} has no headings that line up with its cells. "
            f"Its columns are 1 to {len(table.names)}."
        )
    if not "".join(parts).isascii():
        parts.append("If those letters are wrong, name the code page, as --encoding cp1251.")
    where = layouts[0].sheet.label if len(layouts) == 1 else "Each table"
    return InputError(
        f'{where} has no column for {names}. Give its heading in the channel as column = "...", or its '
        "number as column = 2. For a table with a row for each tag, add --tag-column and --value-column.\n"
        + "\n".join(parts)
    )
