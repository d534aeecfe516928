"""`fieldtool check` as it is typed: flags, mistakes, JSON and the questions."""

import json
import os
import re
import select
import shlex
import sys
from contextlib import contextmanager, suppress

import click
import pytest
from click.testing import CliRunner

from fieldtool.cli.commands.check import command
from fieldtool.cli.terminal.prompts import ask
from fieldtool.study.spot_check.entries import NAMES
from tests.support import ROOT, case, run, run_json, start

WATER = ("check", "--fluid", "water", "--setpoint", "55 psi")
PAGE = (ROOT / "docs" / "check.md").read_text(encoding="utf-8")
on_a_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


@pytest.mark.parametrize("line", re.findall(r"```sh\n(.*?)```", PAGE, re.S)[0].splitlines())
def test_manual_examples(line):
    result = run_json(*shlex.split(line, comments=True)[1:])
    assert result["regulators"][0]["verdict"] == line.split()[-1]


def test_the_command_the_function_and_the_manual_have_the_same_options():
    assert {each.name for each in command.params} == {*NAMES, "as_json", "fail_on", "help_all"}
    assert [each.opts for each in command.params[2:] if f"`{each.opts[0]}`" not in PAGE] == []


def test_json_has_the_shape_of_analyze():
    log, hand = (
        run_json("analyze", *case("low-supply-1")),
        run_json(*WATER, "--flowing=30", "--inlet-flowing=33"),
    )
    assert set(hand) == {*log, "next_reading"}
    assert (hand["samples"], hand["duration_s"]) == (2, None)
    log, hand = log["regulators"][0], hand["regulators"][0]
    for part in (
        lambda each: each,
        lambda each: each["excursions"],
        lambda each: each["measured"],
        lambda each: each["findings"][0],
        lambda each: each["findings"][0]["evidence"],
    ):
        assert set(part(hand)) == set(part(log))


def test_text_names_what_is_open_and_the_next_reading():
    text = run(*WATER, "--shut=57", "--flowing=35", "--tag", "[red]A\x1b[2J").stdout
    assert text.startswith("[red]A [2J: EXCESS DROOP")
    for words in (
        "57 psig shut",
        "a low supply (read the inlet at this load)",
        "an undersized regulator",
        "Next reading: --inlet-flowing",
        "read as psig",
    ):
        assert words in text


def test_the_band_and_the_accuracy_can_be_stated():
    def verdict(*flags):
        return run_json(*WATER, "--shut=57", "--flowing=48.7", *flags)["regulators"][0]["verdict"]

    assert verdict() == "inconclusive"
    assert verdict("--accuracy=0.25%") == "excess_droop"
    assert verdict("--allowed-droop=10 psi") == "healthy"
    assert verdict("--allowed-droop=20%", "--lockup=0.5 psi") == "high_outlet"


def test_fail_on():
    run(*WATER, "--shut=57", "--flowing=35", "--fail-on=warning", code=1)
    run(*WATER, "--shut=57", "--flowing=42", "--fail-on=alarm")
    run(*WATER, "--shut=57", "--flowing=35", "--fail-on=alarm", code=1)
    assert "only because" in run(*WATER, "--shut=57", "--fail-on=warning").stderr


def test_off_a_terminal_it_names_the_flags():
    error = run("check", code=2).stderr
    assert all(flag in error for flag in ("--fluid", "--setpoint", "--shut", "--flowing"))
    assert "Missing: a reading" in run(*WATER, code=2).stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--fluid=watr", 'Did you mean "water"'),
        ("--setpoint=55", "--setpoint: .* no unit"),
        ("--setpoint=0psi", "above atmosphere"),
        ("--flowing=-30", "--flowing: .* perfect vacuum"),
        ("--flowing=-5", "below atmosphere"),
        ("--flowing=1e9", "past the limit"),
        ("--flowing=nan", "--flowing: .* number"),
        ("--flowing=", "--flowing: .* number"),
        ("--flowing=5gpm", "unit of flow"),
        ("--inlet-shut=1,200", "may mean"),
        ("--flow=12", "12 gpm"),
        ("--flow=0gpm", "more than zero"),
        ("--flow=12scfm", "gas unit"),
        ("--cv=0", "--cv must be"),
        ("--cv=1 --kv=1", "once"),
        ("--cg=100", "C1"),
        ("--wait=5", "--wait: .* no unit"),
        ("--wait=0s", "more than zero"),
        ("--design-inlet=40", "above the setpoint"),
        ("--temperature=5K", "--temperature"),
        ("--lockup=5", "--lockup"),
        ("--allowed-droop=80psi", "less than the setpoint"),
        ("--accuracy=2", "--accuracy"),
    ],
)
def test_bad_entries(flags, words):
    assert re.search(words, run(*WATER, "--shut=57", *flags.split(), code=2).stderr)


@contextmanager
def terminal(*args):
    """The process, and a way to wait for a question and answer it. The result goes to a pipe."""
    ours, theirs = os.openpty()

    def answer(question, text):
        heard = ""
        while question not in heard or not heard.endswith(": "):
            assert select.select([ours], [], [], 40)[0], heard
            heard += os.read(ours, 4096).decode()
        os.write(ours, text.encode())

    try:
        with start("check", "--json", *args, stdin=theirs, stderr=theirs) as process:
            yield process, answer
    finally:
        os.close(ours)
        os.close(theirs)


@on_a_pty
def test_the_questions():
    with terminal() as (process, answer):
        for question, text in [
            ("What flows", ""),
            ("is required", "watr"),
            ("Did you mean", "water"),
            ("set to", "55"),
            ("no unit", "55 psi"),
            ("usual load", "fifty"),
            ("number", "52"),
            ("still running", ""),
            ("Flow at", ""),
            ("Shut off the load", "57,5"),
            ("still off", "80"),
            ("gauge now", "120"),
            ("How long", "5 min"),
        ]:
            answer(question, f"{text}\n")
        result = json.loads(process.communicate()[0])
    assert (result["samples"], result["regulators"][0]["findings"][0]["cause"]) == (4, "thermal_expansion")


@on_a_pty
def test_only_what_is_missing_is_asked():
    with terminal("--fluid=air", "--shut=103", "--flowing=96") as (process, answer):
        answer("set to", "100 psig\n")
        assert json.loads(process.communicate()[0])["regulators"][0]["verdict"] == "healthy"


@on_a_pty
def test_the_questions_end_on_a_bad_flag_or_the_end_of_input():
    with terminal("--fluid=watr") as (process, _):
        assert process.wait(40) == 2
    with terminal() as (process, answer):
        answer("What flows", "\x04")
        assert process.wait(40) == 130


def conversation(flags, *answers):
    """All that a terminal shows, when the answers are typed ahead."""
    ours, theirs = os.openpty()
    os.write(ours, "".join(f"{answer}\n" for answer in answers).encode())
    shown = b""
    with start("check", *flags, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with suppress(OSError):  # how Linux ends a pty
            while part := os.read(ours, 4096):
                shown += part
        os.close(ours)
        assert process.wait(40) == 0
    return " ".join(shown.decode().split())


@on_a_pty
def test_a_gas_fitter_is_asked_for_each_next_reading_in_words():
    flags = ("--fluid=natural gas", "--setpoint=7 wci", "--flowing=5")
    shown = conversation(flags, "1", "1 pound", "8", "400,000 BTU", "3", '3/16"', "250 CFH", "1#")
    assert re.findall(r"Regulator: ([A-Z ]+) ", shown) == 4 * ["EXCESS DROOP"] + 3 * ["UNDERSIZED"]
    for words in ('like "1 psi"', "Say which it is", "160 % of the regulator's rating", "Not assessed"):
        assert words in shown
    assert "--" not in shown


@on_a_pty
def test_a_later_reading_is_kept_without_its_time_and_enter_ends_the_questions():
    shown = conversation((*WATER[1:], "--shut=57", "--later=59", "--wait=5 min"), "80", "", "")
    assert "rose to 80 psig in the wait" in shown
    assert shown.count("Enter to finish") == 2


def test_a_choice_is_taken_by_its_number_or_its_text():
    @click.command()
    def choose():
        click.echo(ask("Which unit?", ("s", "ms", "Min")))

    for typed, chosen in (("2", "ms"), ("ms", "ms"), ("4\nh\nMIN", "Min")):
        assert CliRunner().invoke(choose, input=f"{typed}\n").stdout.splitlines()[-1] == chosen
