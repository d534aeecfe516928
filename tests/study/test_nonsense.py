"""Whatever the instruments say, the findings, charts, report and export can be made."""

import io
import json
import random
import re
from math import nan

import pytest

from fieldtool.report.content import render_report
from fieldtool.skid import load_skid
from fieldtool.study.export import export_rows, text_writer
from fieldtool.study.sources.opening import OpenOptions, open_source, study_of
from fieldtool.tui.live import charts, pages, readouts
from fieldtool.tui.live.comparison import comparison
from fieldtool.tui.live.view import View
from tests.support import made_up, skid_toml, write_table

PRESSURES = [nan, 0, -14.695948775513449, -500, 5, 60, 89, 97, 100, 103, 130, 150, 150, 150, 3000, 1e9]
FLOWS = [nan, 0, 0, -50, 0.01, 7, 18, 60, 1e9]
EXTRAS = [
    {"design_inlet": None},
    {"design_flow": "900 kg/h"},
    {"interstage": "140 psig", "first_stage_cv": 0.5},
    {"orifice": "3 mm"},
    {"curve": [[0, 102], [10, 80]], "supply_effect": "1 %"},
    {"cv": None},
    {"method": "fisher", "xt": 1, "downstream_volume": "5 L"},
]


@pytest.mark.parametrize("seed", range(24))
def test_drawn_nonsense(seed, tmp_path):
    rng = random.Random(seed)
    fluid, meter, filtered = rng.choice(["water", "argon", "silane"]), rng.random() < 0.6, rng.random() < 0.4
    keys = {key: value for extra in rng.sample(EXTRAS, 2) for key, value in extra.items()}
    keys |= {"cylinder_volume": "50 L"} if fluid == "argon" else {}
    keys |= {"before_filter": "P0", "channels": {"P0": "psig"}} if filtered else {}
    choices = [PRESSURES, PRESSURES] + [FLOWS] * meter + [PRESSURES] * filtered
    stretches = [
        (
            rng.choice([5, 30, 90]),
            *(rng.choice([rng.choice(c), tuple(rng.sample(c, 2))][: rng.choice([1, 1, 2])]) for c in choices),
        )
        for _ in range(rng.choice([1, 3, 25]))
    ]
    rows = made_up(*stretches, rate=rng.choice([0.2, 2]), noise=rng.choice([0, 0.1]))
    table, _, skid = write_table(tmp_path, skid_toml(fluid, meter, **keys), rows)
    with open_source(table, OpenOptions(load_skid(skid))) as source:
        study = study_of(source)
        assert export_rows(source, text_writer(source, io.StringIO(), ","), 0, 1e9, lambda _: None) == len(
            rows
        )
    view = View(study, plain=bool(seed % 2), zoom=900.0)
    view.update(study.diagnosis.end)
    parts = (charts.trends, charts.flow_curve, readouts.banner, readouts.values, comparison)
    drawn = [row for part in parts for row in part(view, 80, 20)] + pages.findings(view, 80)
    shown = json.dumps(study.to_json(), allow_nan=False) + render_report(study) + str(drawn)
    assert not re.findall(r".{0,40}\b(?:nan|inf)\b", shown)
