"""Findings, the cursor, the bell, typed things and old terminals, through Textual's pilot."""

from dataclasses import replace

import numpy as np
import pytest
from textual import events

from fieldtool.diagnosis.findings import Suspect
from fieldtool.tui.live import pages
from fieldtool.tui.live.view import View
from tests.support import made_up, run_json, skid_toml, studied, write_table
from tests.tui.test_screen import demo, drawn, replay, shown, type_in


def test_a_finding_is_its_summary_then_what_to_do_then_a_table_with_dates():
    rows = made_up((3 * 86400, 150, 98, 5), (7200, 150, 69, 18), rate=1 / 600)
    view = View(studied(skid_toml(), rows))
    view.update(view.study.diagnosis.end)
    finding = view.assessments[0].fault
    wording = replace(
        finding.wording,
        summary="Too small.",
        advice="Swap it.",
        facts=(("Flow", "18 gpm"),),
        suspects=(Suspect("restricted", "ice", "look for frost"),),
    )
    view.assessments = [replace(view.assessments[0], findings=(replace(finding, wording=wording),))]
    lines = [" ".join("".join(text for text, _ in row).split()) for row in pages.findings(view, 80)]
    expected = ("UNDERSIZED", "Too small.", "What to do: Swap it.", "Worst at 1970-01-0", "Flow 18 gpm")
    for line, start in zip(
        lines, (*expected, "Seen 1970-01-0", "Other causes ice (look for frost)"), strict=False
    ):
        assert line.startswith(start)


async def test_the_cursor_reads_time_and_values_by_keys_and_mouse(tmp_path):
    rows = made_up((60, 150, 99, 3), (60.5, 140, 93, 7), noise=0)
    rows[20:40, 2], rows[180, 2] = np.nan, 108
    async with replay(*write_table(tmp_path, skid_toml(), rows), size=(108, 24)) as pilot:
        await pilot.press("end", "c")  # two minutes over 100 columns
        await shown(pilot, "2:00   outlet 93.0 psig  inlet 140.0 psig  flow 7.00 gpm")
        await pilot.press("{", "{", *"[[[[", "shift+left")
        await shown(pilot, "1:30   outlet 93.0 to 108.0 psig")
        await pilot.click("#page", offset=(8 + 33, 2))
        await shown(pilot, "0:40   outlet 99.0 psig  inlet 150.0 psig  flow 3.00 gpm")
        await pilot.click("#page", offset=(8 + 12, 2))
        await shown(pilot, "0:15   outlet --  inlet 150.0 psig")
        assert pilot.app.player.at_end
        await pilot.press("escape")
        await shown(pilot, "- - band")


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
async def test_an_old_terminal_gets_only_characters_that_it_has(tmp_path, encoding):
    table = write_table(tmp_path, skid_toml(tag="Vanne é 阀"), made_up((60, 150, 69, 18), noise=0))
    async with replay(*table, size=(120, 40), encoding=encoding) as pilot:
        await pilot.press("end")
        screen = await shown(pilot, "UNDERSIZED")
        assert ("▀█  █▄▄ █ █" if encoding == "cp437" else "| |_  | |") in screen
        assert screen.count("?") == screen.count("? help")
        for key in ("b", "c", "2", "question_mark"):
            await pilot.press(key)
            drawn(pilot.app).encode(encoding)


async def test_one_bell_a_questioned_setpoint_a_whole_note_and_a_tests_close():
    note = ["The valve was opened. " * 40 + "End.", "Second line."]
    async with demo("undersized") as (pilot, _):
        rung = []
        pilot.app.bell = lambda: rung.append(pilot.app.view.time)
        await shown(pilot, "PT-102 0.", "this Cv needs")
        await pilot.press("n")
        await type_in(pilot, "x" * 10_001)
        await shown(pilot, "10001 characters")
        pilot.app.focused.value = ""
        pilot.app.post_message(events.Paste("\n".join(note)))
        await shown(pilot, "Second line.")
        await pilot.press("enter", "s")
        await type_in(pilot, "10")
        await shown(pilot, "far from the outlet")
        await type_in(pilot, "11 barg")
        await shown(pilot, "not below the inlet")
        await pilot.press("escape")
        await shown(pilot, "!! UNDERSIZED")
        await pilot.press("g", "x")
        await shown(pilot, "25 % of the highest flow so far", "Waiting for")
        await pilot.press("g")
        await shown(pilot, "TEST INCOMPLETE: 0 of 9 steps")
        assert len(rung) == 1
        await pilot.press("s")
        await type_in(pilot, "140")
        await shown(pilot, "Enter again")
        await pilot.press("enter")
    logged = [event["text"] for event in run_json("analyze")["events"] if event["kind"] != "test"]
    assert logged == [" ".join(note), "PCV-101 setpoint changed to 140 psig"]
