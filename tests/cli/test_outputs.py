"""An output gets the format of its extension, and destroys nothing."""

import csv
import os
import signal
import sys
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from fieldtool.cli.output_files import replacing
from fieldtool.study import xlsx
from tests.support import case, run, run_json, start

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


@pytest.fixture(autouse=True)
def imported(own_folders):
    run("import", *case("creep-2"))


def test_someone_elses_file_is_set_aside_and_so_is_the_next():
    for text, backup in (("first", "a.csv.bak"), ("second", "a.csv.2.bak")):
        Path("a.csv").write_text(text)
        assert f"moved to {backup}" in run("export", "-o", "a.csv").stderr
    assert (Path("a.csv.bak").read_text(), Path("a.csv.2.bak").read_text()) == ("first", "second")


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx"])
def test_its_own_file_is_replaced_and_imports_to_the_same_findings(name):
    run("export", "-o", name, "--to", "60")
    run("export", "-o", name)
    assert not list(Path().glob("*.bak"))
    assert run_json("analyze", name, *case("creep-2")[1:])["regulators"] == run_json("analyze")["regulators"]


@pytest.mark.parametrize(
    ("command", "name"), [("export", "a.csv"), ("export", "a.xlsx"), ("report", "a.html")]
)
@pytest.mark.parametrize("keep_time", [False, True])
def test_its_own_file_is_kept_once_a_byte_of_it_has_changed(command, name, keep_time):
    run(command, "-o", name)
    edited, stat = bytearray(Path(name).read_bytes()), os.stat(name)
    edited[len(edited) // 2] ^= 1
    Path(name).write_bytes(edited)
    if keep_time:
        os.utime(name, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    run(command, "-o", name)
    assert Path(f"{name}.bak").read_bytes() == edited


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_while_writing_leaves_the_old_file_and_no_other(name):
    number = getattr(signal, name)
    earlier = signal.signal(number, signal.SIG_DFL)
    Path("a.csv").write_text("mine")
    with pytest.raises(SystemExit, match=str(128 + number)), replacing(Path("a.csv")) as file:
        file.write("half")
        signal.raise_signal(number)
    assert signal.signal(number, earlier) is signal.SIG_DFL
    assert [(path.name, path.read_text()) for path in Path().glob("*a.csv*")] == [("a.csv", "mine")]


@posix
@pytest.mark.parametrize(
    ("command", "unbuffered"),
    [("analyze --json --fail-on warning", "1"), ("export -o -", ""), ("--help", "")],
)
def test_a_disk_that_fills_under_standard_output_is_an_error_of_its_own(command, unbuffered):
    import resource

    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    options = {"preexec_fn": leave_little_room, "env": os.environ | {"PYTHONUNBUFFERED": unbuffered}}
    with open("out", "w") as out, start(*command.split(), stdout=out, **options) as process:
        (said,) = process.communicate()[1].splitlines()
    assert said.startswith("Error: Cannot write to standard output: File too large.")
    assert process.returncode == 2


def test_a_failed_export_moves_nothing():
    Path("a.csv").write_text("mine")
    run("export", "-o", "a.csv", "--from", "99h", code=2)
    assert [(path.name, path.read_text()) for path in Path().glob("*a.csv*")] == [("a.csv", "mine")]


@pytest.mark.parametrize("name", ["skid.toml", "a.xls", "a.json", "a.pdf"])
def test_another_format_is_refused(name):
    Path(name).write_text("mine")
    assert ".xlsx" in run("export", "-o", name, code=2).stderr
    assert Path(name).read_text() == "mine"


def test_a_replaced_skid_file_is_kept():
    Path("skid.toml").write_text("# mine")
    run("init", "--template", "--force")
    assert Path("skid.toml.bak").read_text() == "# mine"


def test_a_workbook_has_the_cells_of_the_csv_as_numbers_and_dates(monkeypatch):
    for name in ("a.csv", "a.xlsx"):
        run("export", "-o", name, "--to", "5")
    header, *rows = csv.reader(Path("a.csv").read_text().splitlines())
    top, *cells = openpyxl.load_workbook("a.xlsx").active.values
    assert list(top) == header
    for row, own in zip(rows, cells, strict=True):
        assert own[:4] == (
            datetime.fromisoformat(row[0]).replace(tzinfo=None),
            float(row[1]),
            float(row[2]),
            "good",
        )
    monkeypatch.setattr(xlsx, "MAX_ROWS", 10)
    assert "--from" in run("export", "-o", "b.xlsx", "--to", "5", code=2).stderr
    assert not Path("b.xlsx").exists()
