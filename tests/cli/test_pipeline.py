"""The simulator and the commands as another project's CI would use them."""

import subprocess
import sys
from pathlib import Path

import pytest

import fieldtool
from fieldtool.cli import COMMANDS
from tests.support import ROOT, run, run_json, start, wait_for


def test_a_pipeline_gates_on_the_verdict_of_its_own_scenario(fieldtool_simulator):
    Path("mine.toml").write_text(
        "[supply]\npressure = 150\n[[regulator]]\ncv = 0.5\nsetpoint = 100\n[demand]\npeak = 70\n"
    )
    simulation = fieldtool_simulator(
        "mine.toml", protocol="modbus-rtu", faults=["echo", "bad_crc"], timeout=2
    )
    assert simulation.target.startswith("socket://127.0.0.1:")
    with start("record", simulation.skid_file, "--db", "ci.db", "--duration", "21s") as recorder:
        printed = recorder.communicate()[0]
    assert "UNDERSIZED" in printed
    assert run_json("analyze", "ci.db", "--fail-on", "alarm", code=1) == fieldtool.analyze("ci.db")


def test_a_test_can_turn_the_plant_and_clear_its_faults(fieldtool_simulator):
    simulation = fieldtool_simulator("low-reserve", timeout=3)

    def value(tag):
        return run_json("read", simulation.skid_file)["channels"][tag]["value"]

    simulation.inject("nan", count=None, channel="PT-101")
    assert value("PT-101") is None
    simulation.clear_faults()
    simulation.set_supply(2)
    simulation.set_demand(0.5)
    wait_for(lambda: value("PT-101") > 290 and value("FT-101") < 75)


def test_simulate_writes_a_skid_file_that_reads():
    with start("simulate", "healthy-water") as simulator:
        channels = run_json("read", simulator.stdout.readline().strip())["channels"]
        simulator.terminate()
    assert (channels["PT-101"]["value"], channels["FT-101"]["unit"]) == (pytest.approx(90, abs=1), "gpm")
    Path("own.toml").write_text("name = 'mine'")
    assert "the simulator did not write it" in run("simulate", "--skid", "own.toml", code=2).stderr
    assert "undersized" in run("simulate", "nonesuch", code=2).stderr
    assert "supply: Field required" in run("simulate", "own.toml", code=2).stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    assert "Usage:" in run(name, "--help").stdout


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("fieldtool.cli", "numpy pydantic rich"),
        (
            "fieldtool.cli.commands.record, fieldtool.cli.commands.analyze, fieldtool.cli.commands.simulate",
            "textual",
        ),
        ("fieldtool.testing", "pymodbus"),
    ],
)
def test_nothing_heavy_loads_before_it_is_needed(modules, unwanted):
    code = f"import sys, {modules}; print(*(name for name in {unwanted.split()} if name in sys.modules))"
    assert (
        subprocess.run(
            [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
        ).stdout
        == "\n"
    )
