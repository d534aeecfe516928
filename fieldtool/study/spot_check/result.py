"""The result of `check`, with the same JSON as the analysis of a log."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldtool.diagnosis.excursions import ExcursionSummary
from fieldtool.diagnosis.findings import JSON_HEADER, Assessment
from fieldtool.diagnosis.measured.characteristic import Characteristic
from fieldtool.diagnosis.numbers import excursions_json
from fieldtool.diagnosis.regulator.hydraulics import Hydraulics
from fieldtool.diagnosis.spot_check.readings import NextReading, Readings
from fieldtool.diagnosis.spot_check.verdict import judge
from fieldtool.diagnosis.wording.fluid_notes import fluid_notes
from fieldtool.errors import InputError, suggest
from fieldtool.physics.display import percent
from fieldtool.study.measured import measurements
from fieldtool.study.spot_check.entries import NAMES, missing, parse_entries


@dataclass(frozen=True)
class SpotCheck:
    hydraulics: Hydraulics
    readings: Readings
    assessment: Assessment
    next_reading: NextReading
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What only a log can count or time is null."""
        show = self.hydraulics.regulator.display
        excursions = excursions_json(ExcursionSummary(), show)
        uncounted = {side: dict.fromkeys(excursions[side]) for side in ("low", "high")}
        more = {
            "excursions": excursions | uncounted | {"running_s": None},
            "measured": dict.fromkeys(measurements(Characteristic(), self.hydraulics, show)),
            "guided_test": [],
        }
        return {
            **JSON_HEADER,
            "skid": self.hydraulics.skid.name,
            "samples": self.readings.count,
            "duration_s": None,
            "regulators": [self.assessment.to_json() | more],
            "events": [],
            "notes": list(self.notes),
            "next_reading": {key: getattr(self.next_reading, key) for key in ("flag", "how", "why")},
        }


def spot_check(typed: Mapping[str, str]) -> SpotCheck:
    if unknown := [name for name in typed if name not in NAMES]:
        raise InputError(f'There is no option "{unknown[0]}". {suggest(unknown[0], NAMES)}')
    if absent := missing(typed):
        raise InputError(
            f"Missing: {'; '.join(absent)}. For example: fieldtool check --fluid water "
            '--setpoint "55 psi" --shut 57 --flowing 52'
        )
    entries = parse_entries(typed)
    regulator = entries.skid.regulators[0]
    hydraulics, show = Hydraulics(entries.skid, regulator), regulator.display
    floor, ceiling = (float(edge(regulator.setpoint)) for edge in (hydraulics.floor, hydraulics.ceiling))
    band = (
        f"Judged against a band of {show.outlet(floor)} to {show.outlet(ceiling)}, "
        f"with a gauge accuracy of {100 * entries.skid.channels[0].accuracy:g} %."
    )
    inlet = float(np.fmax(entries.readings.inlet_shut, entries.readings.inlet_flowing))
    for_the_fluid = fluid_notes(hydraulics, show, inlet, entries.readings.flow, entries.skid.temperature)
    notes = (band, *entries.notes, *_rating_notes(entries.readings), *for_the_fluid)
    return SpotCheck(hydraulics, entries.readings, *judge(entries.readings, hydraulics), notes)


def _rating_notes(readings: Readings) -> Iterator[str]:
    if (share := readings.flow / readings.rating) > 0:
        yield (
            f"The load is {percent(share)} of the rating. A rating holds at the inlet pressure that its "
            "manufacturer states: with a lower inlet the regulator passes less."
        )
