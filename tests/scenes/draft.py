"""A sound skid drawn at random, for a recipe to put its load and its fault into."""

import math

import numpy as np
import tomlkit

from simulators.flow import FlowLaw
from simulators.scenario import FluidSpec, Scenario
from simulators.transmitters import Transmitters
from tests.scenes.truth import Truth

INLET, OUTLET, METER = "PT-101", "PT-102", "FT-101"
HOUR, DAY = 3600, 86400
GASES = {  # specific gravity and gamma
    "air": (1.0, 1.4),
    "nitrogen": (0.967, 1.4),
    "argon": (1.379, 1.67),
    "helium": (0.138, 1.67),
    "methane": (0.554, 1.31),
    "carbon dioxide": (1.52, 1.3),
}
LIQUIDS = {"water": 1.0, "kerosene": 0.82, "water glycol": 1.05}
SERVICES = {  # fluids, and the ranges of setpoint, inlet over setpoint, and Cv
    "line": (tuple(GASES), (25, 200), (1.35, 2.6), (0.3, 30)),
    "air": (("air",), (55, 90), (1.45, 1.8), (0.5, 12)),
    "liquid": (("water", *LIQUIDS), (35, 120), (1.35, 2.0), (1, 150)),
    "water": (("water",), (45, 65), (1.35, 1.8), (2, 12)),
    "cylinder": (("air", "nitrogen", "argon", "helium"), (80, 150), (9, 16), (0.02, 0.3)),
    "burner": (("methane",), (0.25, 0.6), (8, 20), (1, 12)),
    "district": (("methane",), (2, 60), (2, 12), (1, 60)),
    "station": (("methane",), (40, 70), (14, 18), (1, 20)),
}
ANY = ("line", "line", "air", "liquid", "liquid", "cylinder", "burner")
PIPED = ("line", "line", "air", "liquid")


class Draft:
    """A recipe calls `service`, then `minutes` or `days`, then `size`, and edits the sections as it likes."""

    def __init__(self, rng):
        self.rng, self.between, self.pick = rng, rng.uniform, rng.choice
        self.demand, self.heat, self.channels, self.monitor = {}, {}, {}, {}
        self.metered, self.has_cv, self.has_design_inlet = map(self.chance, (0.72, 0.87, 0.7))
        self.instruments = {
            "noise": self.between(0.0004, 0.004),
            "flow_noise": self.between(0.002, 0.012),
            "spikes": self.pick((0, 0, 0.001, 0.003)),
            "gaps": self.pick((0, 0.002, 0.02)),
        }

    def chance(self, share):
        return self.rng.random() < share

    def spread(self, least, most):
        return math.exp(self.between(math.log(least), math.log(most)))

    def channel(self, tag, **flaws):
        self.channels.setdefault(tag, {}).update(flaws)

    def service(self, *services):
        names, setpoints, ratios, cvs = SERVICES[self.pick(services)]
        name = self.pick(names)
        if name in LIQUIDS:
            self.fluid = {"name": name, "phase": "liquid", "specific_gravity": LIQUIDS[name]}
        else:
            self.fluid = {"name": name, "specific_gravity": GASES[name][0], "gamma": GASES[name][1]}
        self.setpoint = float(f"{self.between(*setpoints):.3g}")
        self.inlet = float(f"{self.setpoint * self.between(*ratios):.3g}")
        cv, lockup = float(f"{self.spread(*cvs):.2g}"), self.between(0.005, 0.035)
        self.supply = {"pressure": self.inlet, "pipe_cv": cv * self.between(6, 15)}
        self.regulator = {
            "cv": cv,
            "true_cv": cv * self.between(0.92, 1.08),
            "xt": self.between(0.52, 0.83),
            "setpoint": self.setpoint,
            "lockup": lockup,
            "band": lockup + self.between(0.03, 0.08),
            "friction": self.between(0, 0.005),
        }
        self.demand |= {"fill_time": self.spread(0.7, 3), "lag": self.between(0.5, 1.5)}

    def minutes(self, least=3, most=6, rates=(0.5, 1, 1, 2, 4, 5, 10)):
        self.seconds, self.interval = 60 * self.between(least, most), 1 / self.pick(rates)

    def days(self, least=2, most=4, minutes=(1, 5, 5, 10, 15, 15)):
        self.interval = 60 * self.pick(minutes)
        self.seconds = DAY * (self.between(least, most) if self.interval > 60 else 1.1)

    def capacity(self, outlet=1.0):
        """The flow through the wide-open valve, to an outlet at that share of the setpoint."""
        return self.passes(
            self.regulator["true_cv"], self.inlet, self.setpoint * outlet, self.regulator["xt"]
        )

    def size(self, used, outlet=1.0):
        """Make the peak take that share of the travel, with the outlet at that share of the setpoint."""
        eased = self.passes(1, self.setpoint * outlet, 0) / self.passes(1, self.setpoint, 0)
        self.used, self.demand["peak"] = used, used * self.capacity(outlet) / eased

    def cylinder(self, spent, mean_load=0.7):
        """A cylinder bank that loses about that share of its pressure over the log."""
        cubic_feet = self.demand["peak"] * mean_load * self.seconds / 60
        self.supply["cylinder_litres"] = cubic_feet * 28.3 * 15 / (self.inlet * spent)

    def steps(self, *shares):
        """Each share for about the same time."""
        each = self.seconds / len(shares)
        starts = [0, *(each * (n + self.between(-0.2, 0.2)) for n in range(1, len(shares)))]
        self.demand["steps"] = list(zip(starts, shares, strict=True))

    def stepped(self):
        shares = [self.between(0.2, 0.45), self.between(0.6, 0.85), 1, self.between(0.3, 0.9)]
        self.rng.shuffle(shares)
        self.steps(*shares)

    def wandering(self):
        self.demand |= {"steps": [(0, 0.68)], "wander": self.between(0.18, 0.28)}
        self.demand["wander_time"] = self.seconds / self.spread(8, 50)

    def daily(self):
        night, midday, evening = self.between(0.08, 0.3), self.between(0.45, 0.7), self.between(0.6, 0.95)
        hours = [(1, night), (5, night), (7, 1), (8.5, 1), (11, midday), (16, midday), (19, evening)]
        self.demand |= {"daily": hours, "wander": self.between(0.03, 0.09), "wander_time": 1500}

    def shifts(self):
        """Work by day, and nothing drawn by night."""
        self.demand |= {"steps": [(7 * HOUR, 0.75), (self.between(16, 19) * HOUR, 0)], "repeat": DAY}
        self.demand |= {"wander": 0.15, "wander_time": 1800}

    def any_load(self):
        """Minutes of steps or of wandering, or days of a daily round."""
        period, load = self.pick(
            [(self.minutes, self.stepped), (self.minutes, self.wandering), (self.days, self.daily)]
        )
        period()
        load()

    def historian(self):
        for tag, span in ((INLET, self.inlet), (OUTLET, self.setpoint)):
            if self.chance(0.6):
                self.channel(tag, resolution=10 ** math.floor(math.log10(span / 50)))
            else:
                self.channel(tag, deadband=span * self.between(0.003, 0.01))

    def poor_meter(self):
        peak, lag = self.demand["peak"], self.between(0.5, 4)
        flaw = self.pick(
            [{"offset": peak * self.between(-0.02, 0.03)}, {"cutoff": peak * self.between(0.03, 0.12)}]
        )
        self.channel(METER, lag=lag, **flaw)

    def own_rates(self):
        for tag in (INLET, METER):
            every = self.pick((2, 3, 5))
            self.channel(tag, interval=every * self.interval, delay=self.rng.randrange(every) * self.interval)

    def everyday_flaws(self):
        """What any site's instruments may have, none of it a fault."""
        if self.chance(0.4 if self.interval >= 60 else 0.1):
            self.historian()
        if self.chance(0.25):
            self.poor_meter()
        if self.chance(0.15):
            self.own_rates()

    def low_verdicts(self, true):
        """Size, a blockage and the spring look alike with no meter, and the first two with no Cv."""
        if not self.metered:
            return (true, "excess_droop")
        if not self.has_cv and true in ("undersized", "restricted"):
            return (true, "undersized", "restricted", "excess_droop")
        return (true,)

    def run(self):
        channels = {tag: flaws for tag, flaws in self.channels.items() if self.metered or tag != METER}
        scenario = Scenario.model_validate(
            {
                "seed": self.rng.randrange(2**31),
                "fluid": self.fluid,
                "supply": self.supply,
                "regulator": [self.regulator, self.monitor] if self.monitor else [self.regulator],
                "demand": self.demand,
                "heat": self.heat,
                "instruments": self.instruments | {"flow_meter": self.metered, "channel": channels},
            }
        )
        transmitters, rows, truths = Transmitters(scenario), [], []
        for row in transmitters.log(self.seconds, 1 / self.interval):
            rows.append(row)
            truths.append(Truth.row(transmitters.plant))
        skid = transmitters.skid()
        stated = {"cv": self.has_cv, "design_inlet": self.has_design_inlet}
        stated["downstream_volume"] = self.chance(0.3)
        # The labels go by this band, whatever the trade.
        band = {"allowed_droop": "10 %", "lockup": "10 %"}
        skid["regulator"] = [
            band | {k: v for k, v in each.items() if stated.get(k, True)} for each in skid["regulator"]
        ]
        return tomlkit.dumps(skid), np.array(rows), Truth(*np.array(truths).T)

    def passes(self, *opening):
        return FlowLaw(FluidSpec(**self.fluid)).passes(*opening)
