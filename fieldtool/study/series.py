"""The comparison with the Cv sample by sample, for charts and export."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fieldtool.diagnosis.analyzer import CHUNK, RegulatorAnalyzer
from fieldtool.diagnosis.engine import Diagnosis
from fieldtool.diagnosis.regulator.flows import DESIGN, METER, NONE, SOURCES, TYPED
from fieldtool.diagnosis.regulator.hydraulics import Comparison, Measured
from fieldtool.stream import Array, Block


@dataclass(frozen=True)
class Series:
    """One regulator over one block."""

    measured: Measured
    setpoint: Array
    flow: Array
    source: NDArray[np.str_]
    comparison: Comparison


def follow(diagnosis: Diagnosis, block: Block) -> Iterator[tuple[Block, list[Series]]]:
    """Feeds the block to the diagnosis in small pieces, so that each is read back before it is compacted."""
    diagnosis.feed(replace(block.rows(0, 0), events=block.events))
    for first in range(0, len(block), CHUNK):
        diagnosis.feed(piece := block.rows(first, first + CHUNK))
        yield piece, [series_of(analyzer, piece.time, piece.values) for analyzer in diagnosis.analyzers]


def series_of(analyzer: RegulatorAnalyzer, time: Array, values: Array) -> Series:
    regulator, measured = analyzer.hydraulics.regulator, analyzer.hydraulics.measure(values)
    flow = np.full(len(time), regulator.design_flow or np.nan)
    source = np.full(len(time), DESIGN if regulator.design_flow else NONE)
    setpoint = analyzer.inputs.setpoint_at(time)
    inferred = (
        regulator.cylinder_volume
        or regulator.orifice_cv
        or regulator.setpoint_channel
        or analyzer.inputs.flows
    )
    if inferred and analyzer.evidence:
        trace = analyzer.evidence.trace
        rows = np.maximum(np.searchsorted(trace.start, time, "right") - 1, 0)
        flow, source = trace.flows.flow[rows], trace.flows.source[rows]
        setpoint = trace.setpoint[rows] if regulator.setpoint_channel else setpoint
    metered = (source == METER) | (~np.isnan(measured.flow) & (source != TYPED))
    flow, source = np.where(metered, measured.flow, flow), np.where(metered, METER, source)
    comparison = analyzer.hydraulics.compare(
        measured.inlet, measured.outlet, measured.temperature, flow, setpoint
    )
    return Series(measured, setpoint, flow, np.array(SOURCES)[source], comparison)
