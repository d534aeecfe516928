"""Dial readings in, and an assessment out, by way of the cause table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fieldtool.axes import duration_text
from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.causes import TABLE
from fieldtool.diagnosis.episodes import conditions, excursions, instruments, piping
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.evidence import find_labels
from fieldtool.diagnosis.findings import NO_TIMES, WORST_OUTLET, Assessment
from fieldtool.diagnosis.limits import Limits
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.point import FLOW_SOURCES
from fieldtool.diagnosis.spot_check import coverage
from fieldtool.diagnosis.spot_check.given_answers import given_answers
from fieldtool.diagnosis.spot_check.next_reading import next_reading
from fieldtool.diagnosis.spot_check.readings import NextReading, Readings
from fieldtool.diagnosis.spot_check.trace import LATER, SHUT, DialTrace
from fieldtool.diagnosis.verdict import final_findings, verdict_of
from fieldtool.diagnosis.wording.causes import WORDS, Words
from fieldtool.diagnosis.wording.compose import findings_of
from fieldtool.diagnosis.wording.figures import Figures
from fieldtool.physics.display import percent
from fieldtool.physics.fluids.real_gas import TANK_GASES


class _DialFigures(Figures):
    """Figures for single readings, which have no worst moment and no duration."""

    trace: DialTrace

    def fell(self) -> str:
        return f"The outlet is {self.show.droop(self.point.droop)} low"

    def rose(self) -> str:
        return f"The outlet is high, at {self.outlet()}"

    def inlet(self) -> str:
        return super().inlet() or self.trace.inlets()

    def state(self) -> str:
        return "With the load shut off"

    def rise_time(self) -> str:
        return duration_text(self.trace.readings.wait) if self.trace.readings.has("wait") else "the wait"

    def unmetered(self) -> str:
        return "" if self.trace.readings.has("shut") else "shut off the load"

    def lasted(self) -> str:
        return ""

    rise_pace = leak_rate = lasted

    def outlets(self) -> str:
        return self.trace.outlets()

    def inlets(self) -> str:
        return self.trace.inlets()

    def band(self) -> str:
        return f"{self.show.number(self.point.floor, self.show.outlet_unit)} to {self.limit()}"

    def cv_in_use(self) -> str:
        return super().cv_in_use() if self.hydraulics.rated or not self.trace.sized else ""

    def rating(self) -> str:
        return self.show.flow(self.trace.readings.rating)

    def load(self) -> str:
        return self.show.flow(self.trace.readings.flow)

    def of_rating(self) -> str:
        return percent(self.trace.readings.flow / self.trace.readings.rating)

    def cylinder_check(self) -> str:
        """Empty if the fluid does not come in cylinders, or the inlet shows that there is plenty."""
        fluid, readings = self.show.fluid, self.trace.readings
        if not fluid.is_gas or fluid.name in ("steam", "natural gas"):
            return ""
        rows = (self.label.rule, *(each.rule for each in self.label.open_causes))
        possible = any(row.code == "low_supply" for row in rows)
        # A liquefied gas recovers its pressure at rest however little is left. A compressed one does not.
        if fluid.name not in TANK_GASES:
            highest = np.fmax(readings.inlet_shut, readings.inlet_flowing) - self.trace.atmosphere
            # A steady inlet may be the last of a cylinder, unless the normal one is stated.
            possible |= fluid.name != "air" and not self.hydraulics.design_inlet
            possible &= not highest > t.MIN_COUNT * self.show.scale
        return "check what is left in any cylinder or tank" if possible else ""


_SECOND_SOURCE = (
    "second_source",
    "shut off the supply, run a small flow, and see whether the outlet stays up",
)
_CYLINDER = ("empty_cylinder", "{cylinder_check}")
_HIGH_ROWS = {row.name for kind in (Kind.HIGH, Kind.OVER_MAOP, Kind.REVERSED) for row in TABLE[kind]}
_STARVED_ROWS = ("no_supply", "supply_sagged", "fully_open", "maybe_fully_open", "low")
_OVER_RATING = Words(
    "{fell}, and the load is {of_rating} of the regulator's rating: it is too small.",
    "Check that all of this load runs at once, and that the rating is for this fluid and inlet pressure. "
    "Then install a regulator or orifice rated above {load} at the lowest inlet.",
    facts=(("Load", "{load}"), ("Rating", "{rating}")),
    looks_like=(("wrong_setting", "{unmetered}"), ("restricted", "see whether it holds its rated load")),
)
_CROSSED = Words(
    "The outlet reads {outlet}, above the inlet at {inlet}, which the regulator cannot cause.",
    "Order nothing yet. Check which gauge is which by the arrow on the body, and the unit on each dial. If "
    "the outlet is really high, protect what is downstream.",
    looks_like=(("high_outlet", "use a test gauge"), ("low_supply", "use a test gauge")),
)


def _for_dials(name: str, words: Words) -> Words:
    if name == "swapped":
        words = replace(_CROSSED, facts=(("Likely", "swapped gauges"),), looks_like=())
    elif name in ("over_inlet", "inlet_gauge_low", "inlet_gauge_suspect"):
        words = _CROSSED
    elif name == "low":
        words = replace(words, advice="Order nothing yet. Take the next reading.")
    # Warming has another name in the JSON of `check`.
    renamed = tuple(
        ("thermal_expansion" if each == "warming" else each, check) for each, check in words.looks_like
    )
    more = (_SECOND_SOURCE,) if name in _HIGH_ROWS else (_CYLINDER,) if name in _STARVED_ROWS else ()
    words = replace(words, looks_like=renamed + more)
    if words.lead[0] not in (WORST_OUTLET, "Highest outlet"):
        return replace(words, hint="")
    read = (("Inlet", "{inlets}"), ("Band", "{band}")) if words.advice else ()
    facts = (fact for fact in words.facts if not (read and fact[1] == "{duty}"))
    return replace(words, lead=("Outlet", "{outlets}"), facts=(*read, *facts), hint="")


_WORDS = {name: _for_dials(name, words) for name, words in WORDS.items()}
_WORDS_OVER_RATING = _WORDS | {"maybe_fully_open": _for_dials("maybe_fully_open", _OVER_RATING)}


def _rise(context: Context) -> Iterator[Episodes]:
    """Up to the setpoint it is the regulator that fills the line."""
    level = np.fmax(context.trace.offset, 0)
    if level[LATER] - level[SHUT] >= t.LEAST_RISE and not np.isnan(context.trace.outlet[SHUT]):
        yield Episodes(Kind.RISE, context, np.array([SHUT]), np.array([LATER + 1]), level)


_FINDERS = (
    instruments.excess_flow,
    _rise,
    excursions.low,
    excursions.high,
    excursions.over_maop,
    piping.pipe_loss,
    piping.high_at_port,
    conditions.choked,
    conditions.nearly_open,
    conditions.cavitating,
    conditions.freezing,
)


def judge(readings: Readings, hydraulics: Hydraulics) -> tuple[Assessment, NextReading]:
    trace, show = DialTrace(readings, hydraulics), hydraulics.regulator.display
    context = Context(trace, given_answers(trace))
    labels = find_labels(context, (instruments.reversed_pressures,))
    # With only two gauges, a fault in either leaves nothing to judge.
    if not context.labeled("sensor_fault").any():
        labels += find_labels(context, _FINDERS)
    words = _WORDS_OVER_RATING if trace.over_rating else _WORDS
    found = [replace(each, times=NO_TIMES) for each in findings_of(labels, show, _DialFigures, words)]
    final = final_findings(hydraulics, found, show)
    final = tuple(replace(each, evidence=each.evidence | {"at_s": None}) for each in final)
    if decided := verdict_of(final):
        verdict, summary, then = *decided, next_reading(final[0], trace)
    else:
        verdict, summary, then = coverage.without_a_fault(trace)
    return Assessment(
        hydraulics.regulator.tag,
        verdict,
        summary,
        final,
        excursions=(),
        not_assessed=coverage.not_assessed(
            trace, {each.cause or "" for each in final} | {each.code for each in final}
        ),
        flow_sources=(FLOW_SOURCES["typed" if trace.flows.known.any() else "none"],),
        limits=Limits.of(hydraulics, show),
    ), then
