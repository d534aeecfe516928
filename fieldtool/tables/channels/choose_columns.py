"""Choosing the inlet, outlet, setpoint and flow columns when there is no skid file."""

import re
from collections.abc import Sequence
from enum import Enum

from fieldtool.errors import InputError
from fieldtool.physics.fluids import make_fluid
from fieldtool.physics.units import ATMOSPHERE, Unit, parse_unit
from fieldtool.skid.model import UNTAGGED
from fieldtool.source import Note
from fieldtool.tables.channels.choose_units import reads_near_setpoint, setpoint_unit
from fieldtool.tables.channels.gauges import Gauge, is_reading
from fieldtool.tables.options import Ask, Question, SkidOptions

# Each channel's tag, with the key that names it in a regulator.
ROLES = {"inlet": "upstream", "outlet": "downstream", "flow": "flow", "setpoint": "setpoint_channel"}
_SIDES = ("inlet", "outlet")
_MAX_CHOICES = 20
_MAX_SETPOINT_RATIO = 3  # between a logged setpoint and the outlet
_CLEARLY_HIGHER = 1.03
_MAX_RATIO = 60  # of inlet to outlet in one unit: a full cylinder over 50 psi
_NOT_LINE_PRESSURE = re.compile(r"(?i)baro|ambient|atmospher|\bdroo?p\b")


class Reason(Enum):
    USER = "as you chose"
    NAME = "based on its name"
    VALUES = "based on its values"
    ONLY = "since it is the only pressure"
    OTHER = "since it is the other pressure"


class ColumnChooser:
    """Goes by the options, then the names, then the values, and asks when none of them decides."""

    def __init__(self, stated: SkidOptions, gauges: list[Gauge], ask: Ask, notes: list[Note]) -> None:
        self._stated, self._gauges, self._ask, self._notes = stated, gauges, ask, notes
        self._chosen: dict[str, Gauge] = {}
        self._reasons: dict[str, Reason] = {}
        self._free = self._possible_pressures()  # those that have no side yet

    def pressures(self) -> dict[str, Gauge]:
        """Return the gauge of each side. There may be no inlet."""
        sides = ("outlet",) if _is_none(self._stated.inlet_column) else _SIDES
        self._choose_by_options(sides)
        self._choose_by_names(sides)
        if "outlet" not in self._chosen and not self._free:
            raise InputError(
                "No outlet pressure was found. Add its file to the command, or name its column with "
                f"--outlet-column. The columns are:{_listed(self._gauges)}"
            )
        if "inlet" in sides and len(self._chosen) + len(self._free) > 1:
            self._choose_both()
        elif "outlet" not in self._chosen:
            self._take_last_or_ask("outlet", Reason.ONLY)
        if self._chosen.get("inlet") is self._chosen["outlet"]:
            raise InputError(
                "The inlet and outlet are the same column. Name two, or add --inlet-column none."
            )
        self._note_choices(sides)
        return dict(self._chosen)

    def logged_setpoint(self, outlet_unit: Unit) -> Gauge | None:
        """Find a column named as a setpoint that reads near the outlet. Others belong to other loops."""
        outlet = outlet_unit.to_si(self._chosen["outlet"].level) - ATMOSPHERE
        found = []
        for gauge in self._gauges:
            is_named = gauge.role == ROLES["setpoint"] and "estimated" not in gauge.series.heading
            if is_named and gauge.series.has_numbers and gauge.kind == "pressure":
                ratio = ((gauge.unit or outlet_unit).to_si(gauge.level) - ATMOSPHERE) / (outlet or 1)
                if 1 / _MAX_SETPOINT_RATIO < ratio < _MAX_SETPOINT_RATIO:
                    found.append(gauge)
        exported_heading = f"{self._stated.tag or UNTAGGED} setpoint"
        found = [g for g in found if g.series.heading.startswith(exported_heading)] or found
        if len(found) != 1:
            return None
        self._notes.append(Note(f"The setpoint is {found[0].name}."))
        return found[0]

    def flow_meter(self, taken: Sequence[Gauge]) -> Gauge | None:
        if _is_none(self._stated.flow_column):
            return None
        is_fuel = make_fluid(self._stated.fluid).heating(self._stated.heating_value).heating_value
        if self._stated.flow_column:
            return self._named_by_option("flow")
        meters = [g for g in self._gauges if g.kind == "flow" and is_reading(g.series) and g not in taken]
        # A column of kW may be a motor's, and one of Btu/h a heat meter's.
        heat = [g for g in meters if g.role != "flow" and g.unit and g.unit.basis == "heat"]
        fuel = [g for g in heat if g.unit and is_fuel and not g.unit.name.endswith("W")]
        meters = [g for g in meters if g not in heat] or fuel
        if heat and is_fuel and not meters:
            text = f"{heat[0].name} is not used. If it is the fuel burned, name it with --flow-column."
            self._notes.append(Note(text))
        return self._ask_which("flow", meters) if len(meters) > 1 else next(iter(meters), None)

    def _choose_by_options(self, sides: Sequence[str]) -> None:
        for side in sides:
            if getattr(self._stated, f"{side}_column"):
                self._take(side, self._named_by_option(side), Reason.USER)

    def _choose_by_names(self, sides: Sequence[str]) -> None:
        missing = [side for side in sides if side not in self._chosen]
        # Less certain columns are considered only if there are too few of the more certain ones.
        with_unit = [g for g in self._free if g.unit]
        marked = [g for g in self._free if g.kind and not g.is_signal]
        self._free = next((each for each in (with_unit, marked) if len(each) >= len(missing)), self._free)
        for side in missing:
            if len(named := [g for g in self._free if g.role == ROLES[side]]) == 1:
                self._take(side, named[0], Reason.NAME)
        if self._reasons == {"inlet": Reason.NAME} and not self._free:
            # A lone gauge may be the outlet despite its name, as a burner's supply is.
            self._ask_for("outlet", [self._chosen.pop("inlet")])

    def _choose_both(self) -> None:
        if self._values_contradict_name():
            # A lone name may refer to another machine, such as a pump's outlet.
            self._free.append(self._chosen.popitem()[1])
            self._ask_for("inlet", self._free)
        else:
            self._choose_by_values()
        if "outlet" not in self._chosen:
            self._take_last_or_ask("outlet", Reason.OTHER)
        if "inlet" not in self._reasons:
            self._take_last_or_ask("inlet", Reason.OTHER)
        if self._reasons["inlet"] in (Reason.VALUES, Reason.OTHER):
            self._confirm_inlet()

    def _values_contradict_name(self) -> bool:
        if list(self._reasons.values()) != [Reason.NAME] or len(self._free) != 1:
            return False
        inlet, outlet = (self._chosen.get(side, self._free[0]) for side in _SIDES)
        return bool(inlet.unit) == bool(outlet.unit) and self._level(outlet) > _CLEARLY_HIGHER * self._level(
            inlet
        )

    def _choose_by_values(self) -> None:
        chosen, free = self._chosen, self._free
        if len(chosen) == 2 or len(free) == 1 or len({bool(g.unit) for g in free}) > 1:
            return
        if "outlet" in chosen:
            outlets = [chosen["outlet"]]
        elif len(free) == 2 and not chosen:
            outlets = [min(free, key=self._level)]
        else:
            outlets = [g for g in free if reads_near_setpoint(g, self._unit(g), self._stated)]
        if len(outlets) != 1:
            return
        inlets = [g for g in free if self._level(g) > _CLEARLY_HIGHER * self._level(outlets[0]) > 0]
        if "outlet" not in chosen and (inlets or chosen):
            self._take("outlet", outlets[0], Reason.VALUES)
        if "inlet" not in chosen and len(inlets) == 1:
            self._take("inlet", inlets[0], Reason.VALUES)

    def _confirm_inlet(self) -> None:
        """Ask about a doubtful inlet that nothing marks as a pressure. It may be a controller's output."""
        inlet, outlet = self._chosen["inlet"], self._chosen["outlet"]
        if inlet.kind or inlet.unit_text or self._stated.inlet_unit:
            return
        others = [g for g in self._possible_pressures() if g is not outlet]
        is_plausible = outlet.level / 2 < inlet.level <= _MAX_RATIO * outlet.level or not outlet.level > 0
        if len(others) > 1 or not is_plausible:
            del self._chosen["inlet"]
            self._ask_for("inlet", others)

    def _note_choices(self, sides: Sequence[str]) -> None:
        used = [side for side in sides if side in self._chosen]
        sentences = [
            f"The {side} is {self._chosen[side].name}, {self._reasons[side].value}." for side in used
        ]
        for_customer = ""
        if len(used) < len(sides):
            sentences.append("No inlet is used. If a column has the inlet, name it with --inlet-column.")
        elif Reason.VALUES in self._reasons.values():
            for_customer = "The gauges were not named: the higher was taken as the inlet."
        self._notes.append(Note(" ".join(sentences), for_customer))

    def _take(self, side: str, gauge: Gauge | None, reason: Reason) -> None:
        """Give a side its gauge. None means that the user said there is none."""
        self._reasons[side] = reason
        if gauge:
            self._chosen[side] = gauge
            self._free = [g for g in self._free if g is not gauge]

    def _take_last_or_ask(self, side: str, reason: Reason) -> None:
        if len(self._free) == 1:
            self._take(side, self._free[0], reason)
        else:
            self._ask_for(side, self._free)

    def _ask_for(self, side: str, gauges: list[Gauge]) -> None:
        self._take(side, self._ask_which(side, gauges), Reason.USER)

    def _ask_which(self, side: str, gauges: list[Gauge]) -> Gauge | None:
        by_option = {str(g.option): g for g in gauges[:_MAX_CHOICES]}
        choices = {f"{g.name}, about {g.level:.4g} {g.unit_text}".rstrip(): o for o, g in by_option.items()}
        if side != "outlet":
            choices["none of these"] = "none"
        likely = list(by_option.values())
        if side == "inlet" and (outlet := self._chosen.get("outlet")):
            # Beside a known pressure, an unmarked column is more likely something else.
            likely = [
                g for g in likely if (g.kind or not outlet.kind) and self._level(g) > self._level(outlet)
            ]
        sign = -1 if side == "outlet" else 1
        best = max(likely, key=lambda g: (bool(g.kind), sign * self._level(g)), default=None)
        example = str(best.option) if best else "none"
        problem, prompt = f"The {side} was not detected.", f"Which is the {side}?"
        fix = f"Give its heading, column number or file name with --{side}-column:{_listed(gauges)}"
        return by_option.get(self._ask(Question(f"{side}_column", problem, fix, prompt, example, choices)))

    def _named_by_option(self, side: str) -> Gauge:
        text = str(getattr(self._stated, f"{side}_column"))
        exact = [g for g in self._gauges if g.series.heading == text]
        matches = exact or [g for g in self._gauges if g.is_called(text)]
        if len(matches) > 1:
            kinds = ("flow" if side == "flow" else "pressure", None)
            matches = [g for g in matches if g.kind in kinds and is_reading(g.series)]
        if len(matches) != 1:
            raise InputError(
                f'--{side}-column "{text}" matches {len(matches) or "none"} of the columns. '
                f"Give a heading, a column number or a file name:{_listed(self._gauges)}"
            )
        return matches[0]

    def _possible_pressures(self) -> list[Gauge]:
        readings = [g for g in self._gauges if g.kind in ("pressure", None) and is_reading(g.series)]
        readings = [g for g in readings if not _NOT_LINE_PRESSURE.search(g.series.heading)]
        readings = [g for g in readings if g.role in (None, "upstream", "downstream")]
        marked = [g for g in readings if g.kind or g.unit_text or self._stated.inlet_unit]

        def may_be_a_pressure(gauge: Gauge) -> bool:
            """An unmarked column may be a signal strength or a controller's output."""
            if re.search(r"%|[\[(]\D+[\])]$", gauge.series.heading):
                return False
            level = marked[0].level if len(marked) == 1 else 0.0
            return not level > 0 or level / _MAX_RATIO < gauge.level < level * _MAX_RATIO

        return [g for g in readings if g in marked or not marked or may_be_a_pressure(g)]

    def _unit(self, gauge: Gauge) -> Unit:
        return gauge.unit or setpoint_unit(self._stated) or parse_unit("psi")

    def _level(self, gauge: Gauge) -> float:
        """The gauge's typical reading, in pascals above atmosphere."""
        return self._unit(gauge).to_si(gauge.level) - ATMOSPHERE


def _listed(gauges: Sequence[Gauge]) -> str:
    return "".join(f"\n  {gauge.name}" for gauge in gauges[:40])


def _is_none(column: str | int | None) -> bool:
    return str(column or "").lower() == "none"
