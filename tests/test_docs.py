"""The manual's examples run."""

import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from drivers.profile import shipped_names
from fieldtool import load_skid
from fieldtool.skid.instruments import load_profile
from fieldtool.skid.schema import BusSection, ChannelSection, JobSection, RegulatorSection
from simulators.faults import FAULTS
from simulators.sites import SITES
from tests.support import CASES, ROOT, run

PAGES = {path.stem: path.read_text(encoding="utf-8") for path in sorted((ROOT / "docs").glob("*.md"))}


def blocks(language, *pages):
    return [
        block
        for page in pages or PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)
    ]


@pytest.fixture(autouse=True)
def example_files(own_folders):
    """Each TOML example under the name in its first line, and a table for the skid file."""
    for block in blocks("toml"):
        Path(block.split()[1]).write_text(block, encoding="utf-8")
    shutil.copy("skid.toml", "corrected.toml")
    Path("logger.csv").write_text((CASES / "hunting-1.csv").read_text().replace("FT-101", "Flow"))


PROGRAMS = blocks("python", *(page for page in PAGES if page != "walkthrough-ci"))


@pytest.mark.parametrize("number", range(len(PROGRAMS)))
def test_python_examples(number):
    Path("example.py").write_text(PROGRAMS[number])
    done = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def follow(page, *, exact=True, replacing=("", "")):
    """Run each command of a page, and hold its output to the page's. `...` stands for lines left out."""
    for block in blocks("console", page):
        command, _, shown = block.replace(*replacing).removeprefix("$ ").partition("\n")
        program, *arguments = shlex.split(command)
        if program == "fieldtool":
            printed = run(*arguments).output
        else:
            printed = subprocess.check_output([sys.executable, "-m", program, *arguments], text=True)
        parts = [re.escape("".join(part.split())) for part in shown.split("...\n")]
        pattern = ".*".join(parts) if exact else re.sub(r"\d+(\\\.\d+)?", r"[\\d.]+", ".*".join(parts))
        assert re.fullmatch(pattern, "".join(printed.split())), f"{command}\n{printed}"


def test_walkthrough_at_a_skid(fieldtool_simulator):
    simulation = fieldtool_simulator("undersized", timeout=3)
    shutil.copy(simulation.skid_file, "skid.toml")
    # Live readings are noisy, so their digits may differ.
    follow("walkthrough-skid", exact=False, replacing=("127.0.0.1:5020", simulation.target))
    assert "Order Cv 1.6" in Path("PCV-101.html").read_text(encoding="utf-8")


def test_walkthrough_of_a_file():
    sample = Path(shutil.copy(ROOT / "docs" / "examples" / "PRV-7.csv", "."))
    assert sample.read_text().startswith(*blocks("csv", "walkthrough-file"))
    follow("walkthrough-file")


def test_the_demo_fleet():
    follow("fleet")


def test_walkthrough_in_ci():
    Path("test_skid.py").write_text(*blocks("python", "walkthrough-ci"))
    follow("walkthrough-ci", exact=False)


@pytest.mark.parametrize("page", ["sizing", "units", "logs"])
def test_command_examples(page):
    run("import", "logger.csv", "--skid", "skid.toml", "--db", "site.db")
    for line in "".join(blocks("sh", page)).splitlines():
        assert run(*shlex.split(line)[1:]).output
    with closing(sqlite3.connect("site.db")) as log:
        assert len(log.execute(*blocks("sql")).fetchall()) == 360


def test_instrument_examples():
    assert load_profile("acme.toml", Path()).baud == 19200
    others = re.sub(r"\[channel.PT-102\].*?\n\n", "", Path("skid.toml").read_text(), flags=re.S)
    Path("text.toml").write_text(
        others + '[bus.gauges]\nprotocol = "ascii"\nport = "COM4"\n' + Path("channel").read_text()
    )
    assert load_skid("text.toml").channel("PT-102").tap.profile.request == "#01?\r"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("profiles", shipped_names()),
        ("automation", [*FAULTS, *SITES]),
        (
            "skid-file",
            [
                field.alias or name
                for s in (BusSection, ChannelSection, JobSection, RegulatorSection)
                for name, field in s.model_fields.items()
            ],
        ),
    ],
)
def test_the_manual_names_each(page, names):
    assert [name for name in names if f"`{name}`" not in PAGES[page]] == []
