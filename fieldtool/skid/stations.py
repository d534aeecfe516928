"""Regulators between the same two gauges: a worker and its monitor in series, or else in parallel."""

from collections.abc import Iterable
from dataclasses import replace

from fieldtool.errors import InputError, suggest
from fieldtool.skid.mistakes import Mistakes
from fieldtool.skid.model import Regulator
from fieldtool.skid.schema import RegulatorSection

# One stream passes through both, so what is stated for either holds for the other.
_SHARED = (
    "flow", "before_filter", "temperature", "design_inlet", "design_flow",
    "cylinder_volume", "orifice_cv", "downstream_volume", "pipe", "supply_pipe", "maop",
)  # fmt: skip
_MONITOR_WITHIN = 1.4  # times its worker's setpoint


def with_station_ends(
    section: RegulatorSection, sections: Iterable[RegulatorSection]
) -> tuple[RegulatorSection, str | None, bool]:
    """The section with its station's ends, any gauge in between, and whether the monitor is first."""
    for partner in sections:
        for first, second in ((section, partner), (partner, section)):
            paired = first.monitors == second.tag or second.monitors == first.tag
            if paired and first.downstream == second.upstream and first.upstream != second.downstream:
                ends = {"upstream": first.upstream, "downstream": second.downstream}
                return section.model_copy(update=ends), first.downstream, bool(first.monitors)
    return section, None, True


def link_stations(built: dict[int, Regulator], tags: list[str], mistakes: Mistakes) -> tuple[Regulator, ...]:
    """Pair monitors with workers. `built` is by index in the file; `tags` includes sections with mistakes."""
    regulators = list(built.values())
    partners: dict[str, Regulator] = {}
    for index, monitor in built.items():
        with mistakes.at("regulator", index, "monitors"):
            if monitor.monitors and (worker := _worker(monitor, regulators, tags)):
                if worker.tag in partners:
                    raise InputError(f"{partners[worker.tag].tag} already monitors {worker.tag}. Keep one.")
                partners |= {worker.tag: monitor, monitor.tag: worker}
    alone = [regulator for regulator in regulators if regulator.tag not in partners]
    return tuple(
        _with_shared_keys(r, partners[r.tag]) if r.tag in partners else _with_parallel_note(r, alone)
        for r in regulators
    )


def _worker(monitor: Regulator, regulators: list[Regulator], tags: list[str]) -> Regulator | None:
    tag = monitor.monitors or ""
    if tag == monitor.tag:
        raise InputError("A regulator cannot monitor itself. Give the tag of its worker.")
    if tag not in tags:
        others = [each for each in tags if each != monitor.tag]
        hint = suggest(tag, others) if others else "Add a [[regulator]] section for the worker."
        raise InputError(f'No regulator has the tag "{tag}". {hint}')
    worker = next((each for each in regulators if each.tag == tag), None)
    if worker is None:
        return None
    if worker.monitors:
        raise InputError(f"{tag} is itself a monitor. Keep this key only on the one that is set higher.")
    if worker.ends != monitor.ends:
        raise InputError(
            f"A monitor and its worker are analyzed together. Give this and {tag} the same upstream and "
            "downstream: the gauges before and after the pair. A gauge between them is the downstream of "
            "the first and the upstream of the second."
        )
    if monitor.setpoint <= worker.setpoint:
        raise InputError(
            f"A monitor is set above its worker, and {tag} is set to "
            f"{worker.display.outlet(worker.setpoint)}. Check both setpoints, and which is the monitor."
        )
    if worker.interstage or monitor.interstage:
        raise InputError("A two-stage regulator cannot be paired with a monitor. Remove this or interstage.")
    return worker


def _with_shared_keys(regulator: Regulator, partner: Regulator) -> Regulator:
    missing = {key: getattr(partner, key) for key in _SHARED if getattr(regulator, key) is None}
    if missing.get("flow"):
        missing["display"] = replace(regulator.display, flow_unit=partner.display.flow_unit)
    return replace(regulator, **missing)


def _with_parallel_note(regulator: Regulator, alone: list[Regulator]) -> Regulator:
    """Note that regulators sharing both gauges are assumed parallel, unless each has its own flow meter."""
    group = [
        other
        for other in alone
        if other.ends == regulator.ends and len({other.flow, regulator.flow} - {None}) < 2
    ]
    if len(group) < 2:
        return _with_series_note(regulator, alone)
    worker, *_, monitor = sorted(group, key=lambda each: each.setpoint)
    note = (
        f"{' and '.join(each.tag for each in group)} share both gauges, and were assumed to be in parallel. "
        f'If they are worker and monitor, in series, add monitors = "{worker.tag}" to {monitor.tag}.'
    )
    return replace(regulator, notes=(*regulator.notes, note))


def _with_series_note(regulator: Regulator, alone: list[Regulator]) -> Regulator:
    """Note that two stages set close together may really be a worker and its monitor."""
    for other in alone:
        worker, monitor = sorted((regulator, other), key=lambda each: each.setpoint)
        chained = regulator.downstream == other.upstream or other.downstream == regulator.upstream
        if chained and worker.display.scale < monitor.display.scale < _MONITOR_WITHIN * worker.display.scale:
            note = (
                f"{monitor.tag} and {worker.tag} were assumed to be two stages. "
                f'If both sense the last outlet, add monitors = "{worker.tag}" to {monitor.tag}.'
            )
            return replace(regulator, notes=(*regulator.notes, note))
    return regulator
