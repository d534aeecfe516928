"""The figures that a finding's words can name, as text. An unknown figure is an empty string."""

from functools import cached_property
from math import isfinite, isnan, nan

import numpy as np

from fieldtool.axes import duration_text
from fieldtool.diagnosis import thresholds as t
from fieldtool.diagnosis.arrays import median
from fieldtool.diagnosis.episodes.instruments import channel_tags
from fieldtool.diagnosis.episodes.model import Kind
from fieldtool.diagnosis.labeling import Label
from fieldtool.diagnosis.limits import maop_ceiling
from fieldtool.diagnosis.regulator.gauge_between import gauge_between
from fieldtool.diagnosis.regulator.point import FLOW_SOURCES, Point
from fieldtool.diagnosis.signals.record import INLET, OUTLET, SPIKES
from fieldtool.diagnosis.signs import response, rise, valve
from fieldtool.physics.conversions import leak_rate
from fieldtool.physics.display import Display, percent, significant, system_of
from fieldtool.physics.fluids.real_gas import cooling
from fieldtool.physics.pipe import Pipe
from fieldtool.physics.units import parse_unit
from fieldtool.sizing.staging import usual_interstages

_CV_DIGITS = 3
_MOST_SHOWN = 9  # times the rated Cv: a higher upper bound says nothing
_PLACES = ("inlet pressure", "outlet pressure", "flow", "pressure before the filter", "temperature")


def in_use(point: Point) -> str:
    least = percent(point.least_utilisation).removesuffix(" %")
    most = f"to {percent(point.most_utilisation)}" if point.most_utilisation < _MOST_SHOWN else "% or more"
    return f"{percent(point.utilisation)} ({least} {most})"


def cv_text(cv: float) -> str:
    return significant(cv, _CV_DIGITS) if isfinite(cv) else ""


class Figures:
    """The figures of one label at its worst moment. `{name}` in the words calls the method `name`."""

    def __init__(self, label: Label, point: Point, show: Display) -> None:
        self.label, self.point, self.show = label, point, show
        self.episodes, self.trace = label.episodes, label.episodes.trace
        self.hydraulics, self.regulator = self.trace.hydraulics, self.trace.hydraulics.regulator
        self.evidence: dict[str, float] = {}  # the figures that JSON gives as numbers too

    def _inlet(self, pascals: float) -> str:
        return "" if isnan(pascals) else self.show.inlet(pascals)

    def _outlet(self, pascals: float) -> str:
        return "" if isnan(pascals) else self.show.outlet(pascals)

    # Pressures and flow

    def fell(self) -> str:
        return f"The outlet fell {self.show.droop(self.point.droop)} below the setpoint"

    def rose(self) -> str:
        return f"The outlet rose to {self.outlet()}"

    def inlet(self) -> str:
        return self._inlet(self.point.inlet)

    def outlet(self) -> str:
        return self._outlet(self.point.outlet)

    def setpoint(self) -> str:
        return self.show.outlet(self.point.setpoint) + self.regulator.setpoint_mark

    def limit(self) -> str:
        return self.show.outlet(self.point.ceiling)

    def against_band(self) -> str:
        point, show = self.point, self.show
        side, limit = ("low", point.floor) if point.droop > 0 else ("high", point.ceiling)
        setpoint = show.number(point.setpoint, show.outlet_unit)
        text = f"{self.outlet()}, {percent(abs(point.droop) / point.scale)} {side}"
        named = "estimated setpoint" if self.regulator.setpoint_mark else "set"
        text += f" ({named} {setpoint}, limit {show.outlet(limit)})"
        if not (self.regulator.pipe and point.flow_known and point.droop > 0):
            return text
        loss = self._ports[1] - point.outlet
        if point.outlet + (1 - t.PIPE_ERROR) * loss > point.ceiling:
            return f"{text}; the stated pipe would lose more than this"
        return f"{text}; {percent(min(loss / point.droop, 1))} of the droop is pipe loss"

    def flow(self) -> str:
        point = self.point
        return f"{self.show.flow(point.flow)} ({FLOW_SOURCES[point.source]})" if point.flow_known else ""

    def duty(self) -> str:
        return f"{self.inlet() or 'inlet not read'}, {self.flow() or 'flow not measured'}"

    def drop(self) -> str:
        drop = self.point.inlet - self.point.outlet
        return "" if isnan(drop) else self.show.drop(drop)

    def drop_share(self) -> str:
        return percent(1 - self.point.outlet / max(self.point.inlet, 1))

    def lasted(self) -> str:
        return duration_text(self.trace.total(self.label.rows))

    def fluid(self) -> str:
        return self.show.fluid.name

    def set_level(self) -> str:
        offset = response.set_offset(self.label.pool) if self.episodes.kind is Kind.LOW else nan
        if isnan(offset):
            offset = median(self.trace.offset, self.trace.seconds * (self.label.rows & ~self.trace.shut))
        return self._outlet(self.point.setpoint + offset * self.point.scale)

    def highest_before(self) -> str:
        first = int(self.episodes.whole.first[self.label.worst])
        rows = self.trace.between(self.trace.start[first] - t.SETTLE_S, self.trace.start[first])
        return self._outlet(
            np.fmax.reduce(self.trace.highest[max(min(rows.start, first - 2), 0) : first + 1])
        )

    def maop(self) -> str:
        return self._outlet(self.regulator.maop or nan)

    def maop_ceiling(self) -> str:
        return self._outlet(maop_ceiling(self.regulator.maop or nan, self.hydraulics.skid))

    def over_maop(self) -> str:
        also = "and" if self.label.rule.name == "over_ceiling" else "but not"
        return f"{self.outlet()} passed {self.maop()}, {also} the overpressure limit of {self.maop_ceiling()}"

    # The supply

    def before_filter(self) -> str:
        return self._inlet(self.point.before_filter)

    def filter_loss(self) -> str:
        return self.show.drop(self.point.before_filter - self.point.inlet)

    @cached_property
    def _normal_capacity(self) -> float:
        point = self.point
        return float(self.hydraulics.capacity(self.trace.normal_inlet, point.floor, point.temperature))

    def normal_inlet(self) -> str:
        point, normal = self.point, self.trace.normal_inlet
        if not normal > point.setpoint:
            return ""
        text = self.show.inlet(normal) + (" by design" if self.hydraulics.design_inlet else "")
        if point.flow < self._normal_capacity and not point.shut:
            flow = "this flow" if point.flow_known else "the design flow"
            text += f", where {flow} would use {percent(point.flow / self._normal_capacity)} of {self.cv()}"
        return text

    def size_check(self) -> str:
        """Empty where the normal inlet is known to be enough."""
        is_enough = self.point.full_demand(self.trace.is_gas) < self._normal_capacity
        return "" if is_enough else "measure again under load once the supply is back"

    def supply_effect(self) -> str:
        return percent(self.hydraulics.supply_effect)

    def fitted_supply_effect(self) -> str:
        return percent(self.episodes.context.fit.supply_effect)

    # The Cv

    def cv(self) -> str:
        hydraulics = self.hydraulics
        text = f"Cv {hydraulics.total_cv:.4g}"
        if monitor := hydraulics.monitor:
            pair = f" of {self.regulator.tag} in series with Cv {monitor.valve.cv:.4g} of {monitor.tag}"
            text += ", behind monitors," if hydraulics.sharing else pair
        if hydraulics.sharing:
            text += f" together with {', '.join(partner.tag for partner in hydraulics.sharing)}"
        return text

    def cv_in_use(self) -> str:
        if self.hydraulics.rated and not isnan(self.point.cv_used):
            return f"{in_use(self.point)} of the installed {self.cv()}"
        return cv_text(self.point.cv_used)

    def used(self) -> str:
        return "" if isnan(self.point.utilisation) else percent(self.point.utilisation)

    def effective_cv(self) -> str:
        self.evidence["effective_cv"] = self.point.cv_used
        return cv_text(self.point.cv_used)

    def times_rated(self) -> str:
        return f"{self.point.utilisation:.1f} times what" if self.point.utilisation > 1 else "more than"

    def design_flow(self) -> str:
        return self.show.flow(self.regulator.design_flow or nan)

    def design_share(self) -> str:
        point, inlet = self.point, np.fmax(self.point.inlet, self.trace.normal_inlet)
        most = float(self.hydraulics.capacity(inlet, point.floor, point.temperature))
        return percent((self.regulator.design_flow or nan) / (most or nan))

    def makers_curve(self) -> str:
        row = int(np.searchsorted(self.trace.end, self.point.end))
        return self._outlet(valve.makers_curve(self.trace)[row])

    def at_seat(self) -> str:
        point = self.point
        chill = float(cooling(self.fluid(), point.inlet, point.outlet, point.temperature))
        return self.show.temperature(point.temperature - chill)

    def gas_temperature(self) -> str:
        return self.show.temperature(self.point.temperature)

    def choked_kind(self) -> str:
        return "sonic" if self.trace.is_gas else "choked by vapor"

    def choke_drop(self) -> str:
        point = self.point
        return self.show.drop(float(self.regulator.valve.choke_drop(point.inlet, point.temperature)))

    def split(self) -> str:
        """Where the drop is usually divided."""
        point = self.point
        state = (point.inlet, min(point.outlet, point.setpoint), point.temperature, point.atmosphere)
        stages = () if self.regulator.interstage else usual_interstages(self.regulator.valve, *state)
        return f"at about {' and '.join(map(self.show.inlet, stages))}" if stages else "over more stages"

    # Rises and cycles

    def state(self) -> str:
        if not self.point.flow_read:
            return "With the load apparently off,"
        return "With no flow" if self.point.shut else "With almost no flow"

    def seat_leaks(self) -> str:
        return "the seat leaks, unless a falling inlet raised it" if self.one_gauge() else "the seat leaks"

    def one_gauge(self) -> str:
        """Empty where the inlet or the flow was read."""
        is_alone = isnan(self.point.inlet) and not self.point.flow_read
        return "read the inlet too, or shut off the load and watch the outlet" if is_alone else ""

    def rise_time(self) -> str:
        return duration_text(float(rise.seconds_to_top(self.episodes)[self.label.worst]))

    @cached_property
    def _rise_rate(self) -> float:
        return float((rise.gain(self.episodes) / rise.seconds_to_top(self.episodes))[self.label.worst])

    def rise_from(self) -> str:
        return self._outlet(self.trace.outlet[self.episodes.first[self.label.worst]])

    def rise_pace(self) -> str:
        return self.show.pace(self._rise_rate, float(rise.seconds_to_top(self.episodes)[self.label.worst]))

    def leak_rate(self) -> str:
        if not ((volume := self.regulator.downstream_volume) and self.trace.is_gas):
            return ""
        self.evidence["leak_scc_per_s"] = leak_rate(self._rise_rate, volume, self.point.temperature)
        return f"{significant(self.evidence['leak_scc_per_s'], 2)} scc/s"

    def warming(self) -> str:
        kelvin = float(rise.kelvin_needed(self.episodes)[self.label.worst])
        amount = f" by {significant(kelvin, 2)} K" if self.trace.is_gas else ""
        return f"the trapped {self.fluid()} warming{amount}"

    def relief(self) -> str:
        if self.trace.is_gas:
            return "a thermal relief valve, or shade the pipe"
        return "an expansion tank or a relief valve"

    def swing(self) -> str:
        if self.episodes.oscillations:
            return self.show.droop(self.episodes.oscillations[self.label.worst].swing)
        outlet = self.trace.outlet[self.label.rows]
        return self.show.droop(float(np.nanmax(outlet) - np.nanmin(outlet)))

    def swing_share(self) -> str:
        return percent(self.episodes.oscillations[self.label.worst].swing / self.point.scale)

    def period(self) -> str:
        period = self.evidence["period_s"] = self.episodes.oscillations[self.label.worst].period
        return f"{significant(period, 2)} s" if period < t.RECOVERY_S else duration_text(period)

    def cycles(self) -> str:
        return str(self.episodes.oscillations[self.label.worst].count)

    def unmetered(self) -> str:
        """Empty where a meter shows the flow."""
        return "" if self.point.flow_read else "measure the flow"

    # Instruments

    def tag(self) -> str:
        return channel_tags(self.regulator)[self._channel] or ""

    @property
    def _channel(self) -> int:
        is_inlet = self.label.rule.name in ("inlet_gauge_low", "inlet_gauge_suspect")
        return INLET if is_inlet else self.episodes.channel

    def place(self) -> str:
        return _PLACES[self._channel]

    def reading(self) -> str:
        return {INLET: self.inlet, OUTLET: self.outlet}.get(self._channel, self.before_filter)()

    def inlet_tag(self) -> str:
        return self.regulator.upstream or ""

    def outlet_tag(self) -> str:
        return self.regulator.downstream

    def spikes(self) -> str:
        return str(int(self.trace.record.table[SPIKES, self.label.rows].sum()))

    # Pipes and monitors

    @cached_property
    def _ports(self) -> tuple[float, float]:
        point = self.point
        inlet, outlet = self.hydraulics.ports(point.inlet, point.outlet, point.temperature, point.flow)
        return float(inlet), float(outlet)

    def _named(self, pipe: Pipe | None) -> str:
        unit = parse_unit("ft" if system_of(self.show.outlet_unit) == "us" else "m", "length")
        return f"{significant(pipe.length / unit.factor, 2)} {unit.name} of {pipe.name}" if pipe else ""

    def pipe(self) -> str:
        return self._named(self.regulator.pipe)

    def supply_pipe(self) -> str:
        return self._named(self.regulator.supply_pipe)

    def pipe_loss(self) -> str:
        loss = self._ports[1] - self.point.outlet
        self.evidence["pipe_loss"] = loss / self.show.outlet_unit.factor
        return self.show.droop(loss)

    def supply_pipe_loss(self) -> str:
        loss = self.point.inlet - self._ports[0]
        self.evidence["pipe_loss"] = loss / self.show.inlet_unit.factor
        return self.show.drop(loss)

    def port_inlet(self) -> str:
        return self._inlet(self._ports[0])

    def port_outlet(self) -> str:
        return self._outlet(self._ports[1])

    def monitor(self) -> str:
        monitor = self.hydraulics.monitor
        return f"{monitor.tag}, set to {self.show.outlet(monitor.setpoint)}" if monitor else ""

    def monitor_limit(self) -> str:
        return self._outlet(self.hydraulics.monitor_limit)

    def between(self) -> str:
        rows = self.label.rows & gauge_between(self.trace).monitor_throttles
        return self._inlet(median(self.trace.intermediate, self.trace.seconds * rows))

    def other_run_check(self) -> str:
        """Empty with no other run on the same meter."""
        others = ", ".join(each.tag for each in self.hydraulics.sharing)
        return others and f"shut in this run and {others} one at a time, by the site's procedure"

    def this_worker(self) -> str:
        others = ", ".join(each.tag for each in self.hydraulics.sharing)
        return f"this worker or {others}" if others else "the worker"
