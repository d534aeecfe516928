"""The analysis of one record: its episodes with their causes, and the totals that add up over a session."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fieldtool.diagnosis.arrays import Mask
from fieldtool.diagnosis.episodes import conditions, excursions, instruments, movement, piping
from fieldtool.diagnosis.episodes.model import Context, Episodes, Kind
from fieldtool.diagnosis.excursions import ExcursionSummary, summarize
from fieldtool.diagnosis.labeling import Label, label
from fieldtool.diagnosis.measured.characteristic import Characteristic, measure
from fieldtool.diagnosis.measured.coverage import Coverage, find_coverage
from fieldtool.diagnosis.measured.loads import Loads, find_loads
from fieldtool.diagnosis.modes import Modes
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.regulator.operator_inputs import OperatorInputs
from fieldtool.diagnosis.regulator.trace import Trace
from fieldtool.diagnosis.signals.history import History
from fieldtool.diagnosis.signals.record import INLET, OUTLET
from fieldtool.stream import Immutable

Finder = Callable[[Context], Iterator[Episodes]]

# A fault of an instrument rules out that channel's readings, for its own time, before anything else is read.
_INSTRUMENT_FINDERS: tuple[tuple[Finder, ...], ...] = (
    (instruments.missing, instruments.impossible, instruments.flat),
    (instruments.reversed_pressures,),
)
# In this order, since a sign may ask what an episode coincided with.
_REGULATOR_FINDERS: tuple[Finder, ...] = (
    instruments.off_zero,
    instruments.excess_flow,
    movement.oscillations,
    movement.scatter,
    instruments.spikes,
    movement.rises,
    piping.near_monitor,
    excursions.low,
    excursions.high,
    excursions.lone_readings,
    excursions.over_maop,
    piping.pipe_loss,
    piping.high_at_port,
    conditions.design_flow,
    conditions.choked,
    conditions.nearly_open,
    conditions.barely_open,
    conditions.cavitating,
    conditions.freezing,
)


@dataclass(frozen=True)
class Totals(Immutable):
    """The evidence that adds up over a whole session."""

    excursions: ExcursionSummary = field(default_factory=ExcursionSummary)
    coverage: Coverage = field(default_factory=Coverage)
    measured: Characteristic = field(default_factory=Characteristic)
    loads: Loads = field(default_factory=Loads)

    def __add__(self, later: "Totals") -> "Totals":
        return Totals(
            self.excursions + later.excursions,
            self.coverage + later.coverage,
            self.measured + later.measured,
            self.loads + later.loads,
        )


class Evidence(Immutable):
    """Covers the rows in `history`. Only `totals` also includes what came `earlier`."""

    def __init__(
        self, history: History, hydraulics: Hydraulics, inputs: OperatorInputs, earlier: Totals
    ) -> None:
        trace = Trace(history, hydraulics, inputs)
        self.labels: list[Label] = []
        ruled_out: dict[int, Mask] = {}
        for finders in _INSTRUMENT_FINDERS:
            found = find_labels(Context(trace), finders)
            self.labels += found
            if false_readings := [each for one in found for each in _false_readings(one)]:
                for line, rows in false_readings:
                    ruled_out[line] = rows | ruled_out.get(line, False)
                trace = Trace(history, hydraulics, inputs, ruled_out)
        self.trace, self.context = trace, Context(trace)
        self.labels += find_labels(self.context, _REGULATOR_FINDERS)
        self.modes = modes = _modes(self.context)
        # A station's outlet shows how the worker behaves, so nothing is measured for a monitor.
        measured = (
            Characteristic() if hydraulics.regulator.monitors else measure(trace, modes, self.context.fit)
        )
        summary = summarize(trace, modes.running, self.labels)
        self.totals = earlier + Totals(
            summary, find_coverage(trace, modes), measured, find_loads(trace, modes)
        )


def find_labels(context: Context, finders: tuple[Finder, ...]) -> list[Label]:
    with np.errstate(all="ignore"):  # NaN stands for unknown throughout
        return [
            each
            for find in finders
            for episodes in find(context)
            if len(episodes)
            for each in label(episodes)
        ]


def _false_readings(found: Label) -> Iterator[tuple[int, Mask]]:
    """An outlet that is outside its band is never set aside for being flat."""
    episodes, cause, rows = found.episodes, found.rule.cause, found.rows
    if not found.rule.code or episodes.kind is Kind.MISSING:
        return
    if episodes.kind is Kind.REVERSED:
        lines = {"swapped": (INLET, OUTLET), "over_inlet": (OUTLET,)}.get(cause or "", (INLET,))
        yield from ((line, rows) for line in lines)
    elif episodes.kind is Kind.FLAT and episodes.channel == OUTLET:
        yield OUTLET, rows & episodes.trace.in_band
    else:
        yield episodes.channel, rows


def _modes(context: Context) -> Modes:
    trace = context.trace
    read = ~np.isnan(trace.outlet) & ~context.labeled("dead_gauge", "dropout")
    trapped = (trace.inlet < trace.floor) & (trace.outlet >= trace.floor)
    off = read & (
        context.labeled("supply_off", "edge_of_outage") | trapped | (trace.turned_off & trace.in_band)
    )
    starting = context.labeled("starting")
    running = read & ~off & ~starting
    starved = context.labeled("low_supply", "clogged_filter")
    return Modes(
        off,
        starting,
        running,
        running & trace.shut,
        running & ~trace.shut,
        context.labeled("overshoot", "large_overshoot", "trapped_overshoot"),
        context.labeled("past_inlet", "warming", "cooled"),
        context.labeled("undersized", "blocked", "icing", "unrated_stop") & (trace.outlet < trace.floor)
        | trace.fully_open(starved),
        context.labeled("creep", "hunting", "no_leak", "like_the_others"),
    )
