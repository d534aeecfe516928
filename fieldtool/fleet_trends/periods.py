"""Cuts readings into months or visits, and takes the diagnosis's figures for each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from math import nan

import numpy as np

from fieldtool.axes import local_time
from fieldtool.diagnosis.analyzer import CHUNK, RegulatorAnalyzer
from fieldtool.diagnosis.findings import Severity
from fieldtool.diagnosis.measured.lock_up import Estimate
from fieldtool.fleet_trends.days import Days
from fieldtool.fleet_trends.members import Readings
from fieldtool.source import Source
from fieldtool.stream import MICROSECONDS, Array, Block
from fieldtool.study.sources.opening import new_study
from fieldtool.tables.times.stamps import DAY_S

_LEAST_MONTH_S = 10 * DAY_S  # a shorter part of a month joins the month next to it
_ONE_VISIT_S = 2 * DAY_S  # a shorter period counts as one day, even if it runs past midnight
_GAP_STEPS = 10  # a break of this many sample intervals, and over a day, ends a period


@dataclass(frozen=True)
class Period:
    """Pressures are Pa absolute, and NaN is not measured."""

    readings: Readings
    span: tuple[float, float]  # seconds into the readings
    started_us: int  # of the span
    dated: bool
    verdict: str
    title: str
    severity: Severity | None  # of the verdict, if it is a fault
    cause_known: bool
    summary: str
    advice: str
    setpoint: float
    set_pressure: Estimate | None
    lock_up: Estimate | None
    droop: float  # at the peak load
    peak_flow: float
    cv_in_use: float
    filter_drop: float
    out_of_band_s: float
    left_band: bool  # by enough to be a fault

    @property
    def ended_us(self) -> int:
        return self.started_us + round((self.span[1] - self.span[0]) * MICROSECONDS)

    @property
    def first_day(self) -> float:
        return self.started_us / MICROSECONDS / DAY_S

    @property
    def last_day(self) -> float:
        return self.ended_us / MICROSECONDS / DAY_S


def periods_of(readings: Readings, source: Source) -> Iterator[tuple[Period, Days]]:
    index = readings.index_in(source.skid)
    for start, blocks in groupby(_blocks_by_period(source), key=lambda each: each[0]):
        study = new_study(source, history=False)
        analyzer, parts = study.diagnosis.analyzers[index], []
        study.feed(Block.empty(len(source.skid.channels), source.events_between(start, start)))
        fed_until, read_until, unread = start, -np.inf, 0
        for _, block in blocks:
            # The analyzer is only sure to have its latest chunk of samples.
            if unread + len(block) > CHUNK:
                parts.append(_days(analyzer, source, read_until))
                read_until, unread = fed_until, 0
            events = tuple(each for each in source.events if fed_until < each.time <= block.time[-1])
            study.feed(replace(block, events=events))
            fed_until, unread = float(block.time[-1]), unread + len(block)
        days = Days.join([*parts, _days(analyzer, source, read_until)])
        if fed_until - start < _ONE_VISIT_S:
            days = days.merged(np.zeros(len(days)))

        assessment, measured = study.diagnosis.assessments()[index], study.tests[index].measured()
        fault, totals = assessment.fault, analyzer.totals
        peak, holding = totals.coverage.peak, totals.coverage.holding
        period = Period(
            readings=readings,
            span=(start, fed_until),
            started_us=source.started_us + round(start * MICROSECONDS),
            dated=source.dated,
            verdict=assessment.verdict,
            title=assessment.title,
            severity=fault.severity if fault else None,
            cause_known=bool(fault and fault.cause),
            summary=fault.summary if fault else assessment.summary,
            advice=fault.advice if fault else "",
            setpoint=holding.setpoint if holding else analyzer.inputs.setpoints[-1][1],
            set_pressure=measured.set_pressure,
            lock_up=measured.lock_up,
            droop=peak.droop if peak else _highest(-days.low),
            peak_flow=peak.flow if peak else _highest(days.peak_flow),
            cv_in_use=peak.cv_used if peak else nan,
            filter_drop=_highest(days.filter_drop),
            out_of_band_s=round(totals.excursions.running - totals.excursions.in_band, 3),
            left_band=bool(fault and totals.excursions.at_fault),
        )
        yield period, days


def _highest(values: Array) -> float:
    return float(np.fmax.reduce(values, initial=nan))


def _local_seconds(source: Source, time: Array) -> Array:
    offset = local_time(source.started_us + round(time[0] * MICROSECONDS)).utcoffset()
    return time + source.started_us / MICROSECONDS + (offset.total_seconds() if offset else 0.0)


def _blocks_by_period(source: Source) -> Iterator[tuple[float, Block]]:
    """Blocks of at most a chunk, each with the start of its period."""
    start = previous = source.first
    for block in filter(len, source.blocks(rows=CHUNK)):
        time = np.append(previous, block.time)
        steps = np.diff(time)
        after_gap = steps > max(DAY_S, _GAP_STEPS * float(np.median(steps)))
        months = _local_seconds(source, time).astype("datetime64[s]").astype("datetime64[M]")
        first = 0
        for row in np.flatnonzero(after_gap | (months[1:] != months[:-1])).tolist():
            now = float(block.time[row])
            if after_gap[row] or min(now - start, source.last - now) >= _LEAST_MONTH_S:
                if row > first:
                    yield start, block.rows(first, row)
                start, first = now, row
        yield start, block.rows(first)
        previous = float(block.time[-1])


def _days(analyzer: RegulatorAnalyzer, source: Source, after: float) -> Days:
    """From the rows in which the regulator was running and settled, so that a load step is not droop."""
    assert analyzer.evidence  # a period has at least one sample
    trace, modes = analyzer.evidence.trace, analyzer.evidence.modes
    rows = modes.running & ~modes.overshoot & ~modes.heated & ~trace.turned_off
    rows &= (trace.steady_time > trace.seconds / 2) & (trace.end > after)
    flow = trace.flows.present
    inlet, outlet = trace.inlet - trace.setpoint, trace.outlet - trace.setpoint
    samples = Days(
        day=_local_seconds(source, trace.time) // DAY_S,
        seconds=trace.seconds,
        high=outlet,
        middle=outlet,
        low=outlet,
        least_flow=flow,
        middle_flow=flow,
        peak_flow=flow,
        high_inlet=inlet,
        low_inlet=inlet,
        filter_drop=trace.before_filter - trace.inlet,
    ).select(rows)
    return samples.merged(samples.day)
