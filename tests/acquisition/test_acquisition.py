import sqlite3
from contextlib import closing
from itertools import chain, repeat

import numpy as np
import pytest
import tomlkit

from drivers.quality import Quality, Reading
from fieldtool import load_skid
from fieldtool.acquisition.clock import SessionClock
from fieldtool.acquisition.merger import Merger
from fieldtool.acquisition.pollers import Pollers
from fieldtool.skid import parse_skid
from fieldtool.stream import Block
from fieldtool.testing import simulate
from tests.support import run, run_json, skid_toml, wait_for
from tests.wires import Scripted, rtu, skid_file


@pytest.mark.parametrize(
    ("wall", "steady", "words", "resumes_at"),
    [
        (3600, 3600, "slept", 3600),
        (3600, 0, "set forward by 1:00:00", 0),
        (-3600, 0, "set back by 1:00:00", 0),
        (3660, 60, "slept or stalled. The clock was set forward by 1:00:00", 60),
    ],
    ids=["sleep", "clock set forward", "clock set back", "both"],
)
def test_a_sleep_or_clock_change_leaves_a_marked_gap_and_ordered_samples(wall, steady, words, resumes_at):
    clocks = np.array([1.8e9, 50.0])
    merger = Merger(parse_skid(skid_toml()), 1, SessionClock(lambda: clocks[0], lambda: clocks[1]))
    for step in range(6):
        clocks += (wall, steady) if step == 3 else 0
        clocks += 0.2
        merger.add("bus", merger.now(), step, {"P1": Reading(1.0)})
    block = merger.take()
    assert (np.diff(block.time) > 0).all()
    assert block.quality[:, 0].tolist() == [0, 0, 0, Quality.GAP, 0, 0, 0]
    assert block.time[-1] == pytest.approx(resumes_at + 1.2, abs=1e-3)
    assert [(event.kind, words in event.text) for event in block.events] == [("gap", True)]


def test_a_clock_set_forward_neither_ends_a_recording_nor_lengthens_it(monkeypatch):
    wall = chain(repeat(1.8e9, 5), repeat(1.8e9 + 3600))
    monkeypatch.setattr("fieldtool.acquisition.pollers.SessionClock", lambda: SessionClock(wall.__next__))
    with simulate(rate="20 Hz", timeout=5) as simulation:
        run("record", simulation.skid_file, "--duration", "1.5s")
    result = run_json("analyze")
    assert result["duration_s"] < 60 and result["samples"] > 5
    assert "set forward" in result["events"][0]["text"]


def test_a_hung_bus_does_not_hold_up_another():
    with simulate(rate="20 Hz") as simulation, Scripted(lambda _: None) as silent:
        content = tomlkit.parse(simulation.skid_file.read_text()).unwrap()
        content["bus"]["slow"] = {"protocol": "modbus-tcp", "host": silent.host, "timeout": "60 s"}
        content["channel"]["FT-101"]["bus"] = "slow"
        with closing(Pollers(parse_skid(tomlkit.dumps(content)))) as pollers:
            merger, blocks = pollers.start(), []
            wait_for(lambda: blocks.append(merger.take()) or sum(map(len, blocks)) > 10)
            silent.__exit__()
    block = Block.join(blocks)
    assert (block.quality[:, 2] == Quality.SKIPPED).all()
    assert np.isnan(block.values[:, 2]).all()
    assert np.nanmedian(block.values[:, 0]) == pytest.approx(150, abs=2)


def test_polls_keep_to_a_grid_however_long_each_takes(tmp_path):
    with Scripted(lambda _: [(0.1, rtu("01030442C88000"))]) as device:
        run(
            "record",
            skid_file(
                "modbus-rtu-over-tcp", device.host, {"X": {"register": 0, "unit": "psig"}}, "4 Hz", timeout=5
            ),
            "--duration",
            "2.2s",
        )
    with closing(sqlite3.connect(tmp_path / "default.db")) as log:
        times = (
            np.array(
                log.execute("SELECT time_us - (SELECT started_us FROM sessions) FROM samples_1").fetchall()
            )
            / 1e6
        )
    assert np.median(times % 0.25) < 0.05


def test_a_silent_instrument_is_a_gap_and_exit_code_3():
    with Scripted(lambda _: None) as device:
        path = skid_file("modbus-rtu", device.host, {"X": {"register": 0, "unit": "psig"}}, timeout=0.1)
        channel = run_json("read", path, code=3)["channels"]["X"]
        assert (channel["value"], channel["quality"]) == (None, "timeout")
        assert "swapping A and B" in channel["advice"]
        assert "b > 01 03 00 00 00 02 C4 0B" in run("read", path, "--raw", code=3).stderr
        assert "No instrument answered" in run("record", path, "--duration", "0.3s", code=3).stderr


def test_scan_finds_addresses_suggests_a_profile_and_shows_each_order():
    with simulate(protocol="modbus-rtu") as simulation:
        found = run_json("scan", "--port", simulation.target, "--addresses", "2-4", "--timeout", "0.6s")[
            "instruments"
        ]
        assert (
            'It may be profile = "keller-30"'
            in run("scan", "--port", simulation.target, "--addresses", "1", "--timeout", "2s").stdout
        )
    assert [(each["address"], each["baud"]) for each in found] == [(2, 9600), (3, 9600)]
    assert list(found[0]["float32"]["holding"]) == ["ABCD", "CDAB", "BADC", "DCBA"]
    assert float(found[0]["float32"]["holding"]["ABCD"]) == pytest.approx(100, abs=3)
    assert "ports" in run_json("scan")


def test_zero_stores_an_offset_and_keeps_the_comments():
    reply = [rtu("0103043F000000")]  # 0.5
    with Scripted(lambda _: reply[0]) as device:
        path = skid_file(
            "modbus-rtu-over-tcp", device.host, {"X": {"register": 0, "unit": "psig"}}, timeout=5
        )
        path.write_text(path.read_text() + "# mine\n")
        run("zero", path, stdin="y\n")
        assert load_skid(path).channel("X").offset == -0.5
        assert "# mine" in path.read_text()
        assert run_json("read", path)["channels"]["X"]["value"] == 0
        reply[0], before = rtu("01030442C88000"), path.read_text()
        assert "too much for a zero error" in run("zero", path, "--yes", code=2).stderr
        assert path.read_text() == before
