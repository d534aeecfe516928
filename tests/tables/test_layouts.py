"""The same readings give the same session in every layout."""

import random
import tomllib
from contextlib import closing
from datetime import datetime, timedelta

import numpy as np
import pytest
import tomlkit

from fieldtool.skid import parse_skid
from fieldtool.stream import Block
from fieldtool.tables.formats import delimited_text
from fieldtool.tables.options import TableOptions
from fieldtool.tables.table import Table
from tests.support import skid_toml
from tests.tables.layouts import APART, EPOCH, TOGETHER


def skid_with(keys):
    content = tomllib.loads(skid_toml(meter=False))
    for tag, own in zip(("P1", "P2"), keys, strict=True):
        content["channel"][tag] |= own
    return parse_skid(tomlkit.dumps(content))


def readings(paths, keys, options, rows=16_384):
    """Each channel's (time, value)."""
    with closing(Table(paths, skid_with(keys), TableOptions(**{"timezone": "UTC"} | options))) as table:
        block = Block.join(list(table.blocks(rows=rows)))
        assert (table.dated, table.samples) == (True, len(block))
    assert (np.diff(block.time) > 0).all()
    times = [EPOCH + timedelta(microseconds=table.started_us + round(t * 1e6)) for t in block.time]
    return [
        [(t, round(v, 9)) for t, v in zip(times, own, strict=True) if v == v]
        for own in block.values.T.tolist()
    ]


def drawn(rng, start, step, count, level):
    digits = rng.randint(1, 3)
    return [(start + n * step, round(rng.gauss(level, 4), digits)) for n in range(count)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("write", TOGETHER + APART)
def test_every_layout_gives_the_same_readings(write, seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(delimited_text, "_PIECE", rng.choice((4000, 1 << 19)))
    start = datetime(
        rng.randint(2020, 2026), rng.randint(1, 12), rng.randint(1, 28), 23, 58, rng.randrange(60)
    )
    step = timedelta(milliseconds=rng.choice((50, 250, 1000, 7000, 60_000)))
    count = rng.choice((8, 130, 1300))
    inlet, outlet = drawn(rng, start, step, count, 150), drawn(rng, start, step, count, 100)
    if write in APART and seed % 3:
        outlet = drawn(rng, start + timedelta(milliseconds=20), 1.5 * step, count - 3, 100)
    assert readings(*write(inlet, outlet), rows=rng.choice((97, 16_384))) == [inlet, outlet]
