"""Each row of the cause table: it is reached, it has words, and the manual's chart says the same."""

import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

import fieldtool
from fieldtool.diagnosis import thresholds
from fieldtool.diagnosis.causes import TABLE
from fieldtool.diagnosis.wording.causes import HARMLESS, WORDS
from fieldtool.diagnosis.wording.signs import FACTS
from tests.diagnosis.chart import PAGE, chart
from tests.diagnosis.examples import EXAMPLES
from tests.diagnosis.near_misses import NEAR_MISSES
from tests.diagnosis.test_words import assert_well_worded
from tests.support import ROOT, made_up, skid_toml, studied

ROWS = [row for rows in TABLE.values() for row in rows]


@pytest.mark.parametrize("name", EXAMPLES | NEAR_MISSES)
def test_each_example_takes_its_row(name):
    verdict, skid, rows = (EXAMPLES | NEAR_MISSES)[name]
    study = studied(skid, rows)
    taken = {label.rule.name for label in study.diagnosis.analyzers[0].evidence.labels}
    results = study.to_json()["regulators"]
    row = name.split()[0]
    assert (row.removeprefix("-") in taken) != row.startswith("-"), taken
    assert results[0]["verdict"] == verdict, taken
    for result in results:
        assert_well_worded(result)


def test_every_row_has_an_example_and_its_words():
    assert {name.split()[0] for name in EXAMPLES} == {row.name for row in ROWS}
    worded = [row for row in ROWS if row.code and not row.joins]
    assert {row.name for row in worded} == WORDS.keys()
    assert {sign for row in worded for sign in row.needs} == FACTS.keys()
    assert {row.name for row in ROWS if not row.code} <= HARMLESS.keys()


def test_asking_for_a_label_that_no_rule_gives_is_an_error():
    context = studied(skid_toml(), made_up((20, 150, 97, 7))).diagnosis.analyzers[0].evidence.context
    assert not context.labeled("creep", "slam_shut").any()
    with pytest.raises(KeyError, match="slamshut"):
        context.labeled("creep", "slamshut")


def test_every_rule_that_the_source_names_is_in_the_table():
    compared, labeled = set(), set()
    package = Path(fieldtool.__file__).parent  # it may be installed, and not in this checkout
    for path in package.rglob("*.py"):
        if "fieldtool.diagnosis" not in (source := path.read_text(encoding="utf-8")):
            continue
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Call(func=ast.Attribute(attr="labeled"), args=args):
                    labeled.update(*(_strings(each, module) for each in args))
                case ast.Compare(left=ast.Attribute() as left, comparators=[names]):
                    if re.search(r"(\.row|\brule\.name)$", ast.unparse(left)):
                        compared.update(_strings(names, module))
    assert {"slam_shut", "both_leak", "oversized"} <= compared <= {row.name for row in ROWS}
    assert {"dead_gauge", "creep"} <= labeled <= {row.name for row in ROWS} | {row.code for row in ROWS}


def _strings(node, module):
    """The strings that are written out in an expression, or in the module's constant that it names."""
    if isinstance(node, ast.Name):
        return vars(import_module(module)).get(node.id, ())
    return [each.value for each in ast.walk(node) if isinstance(each, ast.Constant)]


def test_every_kind_of_episode_ends_in_a_row_that_needs_nothing():
    assert [kind for kind, rows in TABLE.items() if rows[-1].needs or rows[-1].unless] == []


def test_the_manuals_chart_is_the_table():
    assert PAGE.read_text(encoding="utf-8") == chart(), "Run python -m tests.diagnosis.chart"


def test_every_cause_in_the_manual_is_in_the_table():
    page = (ROOT / "docs" / "diagnosis.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(\w+)` \|[^|]*\|(.*)\|$", page.split("## Findings")[1].split("\n## ")[0], re.M)
    in_manual = {(code, cause) for code, causes in listed for cause in re.findall(r"`(\w+)`", causes)}
    assert in_manual == {(row.code, row.cause) for row in ROWS if row.cause}


def test_thresholds_are_few_and_no_function_hides_one():
    values = [value for name, value in vars(thresholds).items() if name.isupper()]
    assert len(re.findall(r"\d[\d.]*", repr(values))) < 150
    hidden = []
    for path in (ROOT / "fieldtool" / "diagnosis").rglob("*.py"):
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(function, ast.FunctionDef):
                hidden += [(path.name, number) for number in _numbers(function)]
    assert hidden == []


def _numbers(node):
    """All but indices, formats, halves and doubles, and guards against dividing by zero."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        if node.value not in (0, 0.5, 1, 2) and 1e-5 < node.value < 1e100:
            yield node.value
    elif not isinstance(node, ast.JoinedStr):
        for child in ast.iter_child_nodes(node):
            if child is not getattr(node, "slice", None):
                yield from _numbers(child)
