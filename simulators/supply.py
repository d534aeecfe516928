"""What feeds the skid: a main, a cylinder or a compressor's receiver, and its shutdowns."""

from simulators.flow import ATMOSPHERE, LITERS_PER_CUBIC_FOOT, STANDARD_RANKINE
from simulators.scenario import ReceiverSpec, SupplySpec
from simulators.schedules import ramp, within


class SimulatedSupply:
    def __init__(self, spec: SupplySpec, peak: float) -> None:
        self.spec, self._peak = spec, peak
        self.stored = 0.0 if spec.receiver and self.is_shut(0.0) else spec.pressure
        self.compressing = False

    def is_shut(self, time: float) -> bool:
        return self._open_share(time) < 0

    def pressure(self, time: float, dt: float = 0.0, flow: float = 0.0) -> float:
        """The pressure during a step with this flow. A receiver that cannot keep up falls within it."""
        stored = self.stored
        if receiver := self.spec.receiver:
            fall, rise = self._rates(receiver, time, flow)
            stored = max(min(stored + (rise - fall) * dt, max(stored, receiver.cut_in)), 0.0)
        return stored * ramp(self.spec.ramps, within(time, self.spec.repeat))

    def admitted(self, time: float) -> float:
        """The share of its pressure that the block valve lets by. A receiver has none, and bleeds down."""
        return 1.0 if self.spec.receiver else max(self._open_share(time), 0.0)

    def draw(self, time: float, dt: float, flow: float, rankine: float) -> None:
        if liters := self.spec.cylinder_litres:
            taken = flow / 60 * dt * LITERS_PER_CUBIC_FOOT
            self.stored = max(self.stored - taken / liters * ATMOSPHERE * rankine / STANDARD_RANKINE, 0.0)
        elif receiver := self.spec.receiver:
            self._cycle(receiver, dt, *self._rates(receiver, time, flow))

    def _rates(self, receiver: ReceiverSpec, time: float, flow: float) -> tuple[float, float]:
        """What the flow takes and the compressor can add, in psi per second."""
        per_peak = self.spec.pressure / receiver.fill_time
        delivery = 0.0 if self.is_shut(time) else receiver.delivery
        return max(flow, 0.0) / self._peak * per_peak, delivery * per_peak

    def _open_share(self, time: float) -> float:
        """How far a restart has come, or -1 during a shutdown."""
        share, time = 1.0, within(max(time, 0.0), self.spec.repeat)
        for start, end in self.spec.shutdowns:
            if time >= start:
                share = min(share, (time - end) / self.spec.restart_time if time >= end else -1.0)
        return share

    def _cycle(self, receiver: ReceiverSpec, dt: float, fall: float, rise: float) -> None:
        """Advance from one compressor start or stop to the next, since a long step may contain many."""
        while True:
            if self.compressing and rise <= fall:
                self.stored = max(self.stored + (rise - fall) * dt, 0.0)
                return
            rate, limit = (rise - fall, receiver.cut_out) if self.compressing else (-fall, receiver.cut_in)
            to_go = limit - self.stored if self.compressing else self.stored - limit
            if to_go > abs(rate) * dt:
                self.stored += rate * dt
                return
            if to_go > 0:
                self.stored, dt = limit, dt - to_go / abs(rate)
                if 0 < fall < rise:
                    span = receiver.cut_out - receiver.cut_in
                    dt %= span / fall + span / (rise - fall)
            self.compressing = not self.compressing
