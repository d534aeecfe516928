import re
from pathlib import Path

import numpy as np
import pytest
import tomlkit

from fieldtool.errors import InputError
from fieldtool.report.content import ReportOptions, render_report
from fieldtool.report.paper import usual_paper
from fieldtool.skid import parse_skid
from fieldtool.stream import Event
from fieldtool.study.flow_curve import by_direction
from simulators.scenario import load_scenario
from tests.report.page import UP_AND_DOWN, Page
from tests.support import CASES, case, made_up, run, run_json, simulated, skid_toml, studied, write_table

OF_THE_TOOL = r"`|--\w|[a-z]_[a-z]|\.(csv|toml|db)\b|skid file|\biec\b|\bnan\b|\binf\b|fieldtool"


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*-1.csv")))
def test_every_kind_of_log_makes_a_whole_offline_report(name):
    run("report", *case(name), "-o", "r.html")
    html = Path("r.html").read_text(encoding="utf-8")
    page = Page(html)
    assert '<meta name="generator" content="fieldtool">' in html[:1024]
    assert not re.search(r"https?:|src=|href=|url\(|\bnan\b|\binf\b", html)
    assert not re.search(OF_THE_TOOL, page.text)
    in_order = ["Customer", "Serial number", "PCV-101: ", "What to do", "Pass and fail", "Signature"]
    assert sorted(in_order, key=page.text.index) == in_order
    assert not re.search(r"</h2>\s*(</section>|<ul>\s*</ul>)", html)
    assert ("Cv to order" in page.text) == name.startswith("undersized")
    assert ("FAIL" in page.marks.values()) != name.startswith(("healthy", "swapped", "wrong-cv"))
    assert "SIMULATED" not in page.text


def test_the_job_and_nameplate_are_on_page_one():
    job = '[job]\ncustomer = "Works"\nsite = "Hall 2"\ntechnician = "Shift B"\nwork_order = 1042\n'
    text = skid_toml(make="Maker", model="R-7", serial="0042") + job
    first = Page(render_report(studied(text, made_up(*UP_AND_DOWN)))).text.partition("Signature")[0]
    pairs = ["Customer Works", "Site Hall 2", "Work order 1042", "Make Maker", "Model R-7", "number 0042"]
    assert [each for each in [*pairs, "Shift B Technician"] if each not in first] == []


def test_a_mistake_in_the_job_names_its_line():
    with pytest.raises(InputError, match=r"line 2, job.workorder: .*work_order"):
        parse_skid('[job]\nworkorder = "7"\nsite = ""\n' + skid_toml())


def test_mixed_channels_are_shown_in_the_outlets_system():
    text = skid_toml(channels={"P1": "barg", "Q": "L/min"})
    rows = made_up((60, 10, 102, 0), (60, 10, 98, 37.85), (60, 10, 96, 45), noise=0.01)
    study = studied(text, rows, [Event(179, "setpoint", "6.895 bar", "PCV")])
    shown = Page(render_report(study, before=studied(text, rows))).text
    assert not re.search(r"\bbar|L/min|kPa", shown)
    assert re.search(r"from 145\.\d psig", shown)
    assert re.search(r"Droop at 10\.0+ gpm", shown) and "set to 100.0 psig" in shown
    assert not re.search("psi|gpm", Page(render_report(study, ReportOptions("metric"), before=study)).text)


def test_the_importers_notes_are_put_plainly():
    rows = "".join(f"{n},150,{97 + n % 3 / 10}\n" for n in range(60))
    Path("plant.csv").write_text(f"time,inlet,outlet\n{rows},150,97\n")
    told = run("report", "plant.csv", "--fluid", "water", "--setpoint", "100 psig", "-o", "-")
    assert "--time-unit" in told.stderr and "--outlet-unit" in told.stderr
    text = Page(told.stdout).text
    assert "outlet was recorded with no unit, and was taken to be in psig." in text
    assert "taken as seconds" in text and "left out as incomplete: 1." in text
    assert not re.search(OF_THE_TOOL, text)


def test_a_simulated_session_says_so_and_the_culprit_comes_first():
    study = studied(*simulated(load_scenario("two-stage"), 40))
    first = Page(render_report(study)).text.partition("Signature")[0]
    assert "SIMULATED" in first
    assert first.index("PCV-101: UNDERSIZED") < first.index("PCV-102: LOW SUPPLY")
    assert f"Cv to order: {study.diagnosis.assessments()[0].fault.cv_to_order:g} " in first
    renamed = tomlkit.dumps(tomlkit.parse(study.skid.text).unwrap() | {"name": "Mine"})
    assert "SIMULATED" in render_report(
        studied(renamed, made_up((5, 600, 200, 100, 9))), ReportOptions(simulated=True)
    )


def test_rising_load_is_told_from_falling():
    study = studied(skid_toml(), made_up(*UP_AND_DOWN))
    points = by_direction(study.diagnosis.analyzers[0])
    # From m3/s and Pa absolute to gpm and psig.
    loads = {
        kind: {(round(q * 15850), round(p / 6894.76 - 14.696)) for q, p in zip(*each, strict=True)}
        for kind, each in points.items()
    }
    assert loads == {
        "rising": {(4, 99), (8, 97), (12, 95)},
        "falling": {(8, 98), (4, 100)},
        "other": {(0, 102)},
    }
    page = Page(render_report(study))
    assert page.outline("fitted") and page.outline("rising") != page.outline("falling")


@pytest.mark.parametrize(
    ("region", "system", "paper"),
    [
        ("English_United States", "metric", "letter"),
        ("fr_CA", "metric", "letter"),
        ("en_GB", "us", "a4"),
        ("C", "us", "letter"),
        (None, "metric", "a4"),
    ],
)
def test_the_usual_paper(monkeypatch, region, system, paper):
    monkeypatch.setattr("locale.getlocale", lambda: (region, "UTF-8"))
    assert usual_paper(system) == paper


def test_users_text_stays_text():
    hostile = '</style><script>alert(1)</script>"><img x='
    page = Page(
        render_report(
            studied(
                f"name = '{hostile}'\n" + skid_toml(tag=hostile) + f"[job]\nsite = '{hostile}'",
                made_up((60, 150, 69, 18)),
                [Event(3, "note", hostile)],
            )
        )
    )
    assert not {"script", "img"} & {tag for tag, _ in page.tags}
    assert page.text.count(hostile) >= 4


def test_a_long_trend_shows_its_gap_and_keeps_its_spike():
    rows = made_up((20_000, 150, 97, 7))
    rows[10_000:12_000, 2], rows[30_000, 2] = np.nan, 140
    page = Page(render_report(studied(skid_toml(), rows)))
    assert page.outline("outlet").count("M") == 2
    heights = [float(y) for y in re.findall(r" ([\d.]+)", page.outline("outlet"))]
    assert np.median(heights) - min(heights) > 50


def test_as_found_as_left(tmp_path):
    found = made_up((60, 150, 106, 0), (60, 150, 95, 7), (60, 150, 69, 18))
    left = made_up((60, 150, 102, 0), (60, 150, 99, 7), (60, 150, 96, 18))
    run("import", *write_table(tmp_path, skid_toml(), found))
    assert "only one session" in run("compare", code=2).stderr
    run("import", *write_table(tmp_path, skid_toml(cv=5), left))
    (result,) = run_json("compare", "-o", "both.html")["regulators"]
    assert (result["verdict_before"], result["verdict_after"]) == ("undersized", "healthy")
    figures = [(change["before"], change["after"]) for change in result["changes"]]
    assert np.array(figures) == pytest.approx(
        np.array([(5, 1), (31, 4), (6, 2), (2, 18 / 54**0.5)]), abs=0.15
    )
    assert "lower bound" in result["changes"][-1]["remark"]
    assert (html := Path("both.html").read_text(encoding="utf-8")).count('data-marker="before"') >= 3
    assert "As found: UNDERSIZED" in html and "Regulator Cv 2 Cv 5" in Page(html).text
    assert "UNDERSIZED" in run("compare", "--session", 1, "--session", 2).stdout
