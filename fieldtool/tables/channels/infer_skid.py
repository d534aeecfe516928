"""A skid file made from a fluid, a setpoint and the tables' own headings, units and values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import tomlkit

from fieldtool.errors import InputError
from fieldtool.physics.fluids import make_fluid
from fieldtool.physics.units import ATMOSPHERE, Unit, find_unit, parse_quantity, parse_unit, split_quantity
from fieldtool.skid import Skid, parse_skid
from fieldtool.skid.model import UNTAGGED
from fieldtool.tables.channels.gauges import Gauge, gauges_of, is_reading
from fieldtool.tables.channels.own_export import stated_by_export
from fieldtool.tables.layout.headings import unit_in
from fieldtool.tables.layout.layout import Layout
from fieldtool.tables.options import Ask, Question, SkidOptions

_SIDES = {"inlet": "upstream", "outlet": "downstream"}
_NEAR_SETPOINT = (0.6, 1.3)
FROM_OPTIONS = "the skid that these options describe"
_STAND_IN = "1 mbarg"
_MOST_OFFERED = 20
_FAR_FROM_OUTLET = 3  # times its level, for a logged setpoint
_APART = 1.03
_BY_ELIMINATION = "being the other pressure"
_NO_LINE_PRESSURE = re.compile(r"(?i)baro|ambient|atmospher|\bdroo?p\b")
_MOST_RATIO = 60  # of inlet to outlet in one unit: a full cylinder over 50 psi
_LOW_PRESSURE_PA = 1000.0  # an outlet in a unit this small is fed by an inlet in another, as a rule


@dataclass
class _Sketch:
    duty: SkidOptions
    gauges: list[Gauge]
    ask: Ask
    notes: list[str] = field(default_factory=list)

    def pressures(self) -> dict[str, Gauge]:
        """By side. There may be no inlet."""
        sides = [side for side in _SIDES if not (side == "inlet" and _is_none(self.duty.inlet_column))]
        chosen = {side: self._called(side) for side in sides if getattr(self.duty, f"{side}_column")}
        why = dict.fromkeys(chosen, "your choice")
        free = [g for g in self._candidates() if g not in chosen.values()]
        surest = ([g for g in free if g.unit], [g for g in free if g.kind and not g.is_signal])
        free = next((own for own in surest if len(own) + len(chosen) >= len(sides)), free)
        for side in (side for side in sides if side not in chosen):
            if len(named := [g for g in free if g.role == _SIDES[side]]) == 1:
                chosen[side], why[side] = named[0], "its name"
        free = [g for g in free if g not in chosen.values()]
        if list(why.items()) == [("inlet", "its name")] and not free:
            # A lone gauge may be the outlet all the same, as a burner's supply is.
            chosen, why = (
                {"outlet": self._choose_needed("outlet", [chosen["inlet"]])},
                {"outlet": "your choice"},
            )
        if "outlet" not in chosen and not free:
            raise InputError(
                "The outlet pressure is needed. Name its file too, or its column with --outlet-column. "
                f"There is:{_listed(self.gauges)}"
            )
        if len(sides) == 2 and len(chosen) + len(free) > 1:
            self._choose_both(chosen, why, free)
        elif "outlet" not in chosen:
            chosen["outlet"] = free[0] if len(free) == 1 else self._choose_needed("outlet", free)
            why["outlet"] = "being the only pressure" if len(free) == 1 else "your choice"
        said = [f"The {side} is {chosen[side].name}, by {why[side]}." for side in _SIDES if side in chosen]
        if len(sides) > len(chosen):
            said.append("No inlet is used. If a column holds it, name that with --inlet-column.")
        self.notes.append(" ".join(said))
        return chosen

    def _choose_both(self, chosen: dict[str, Gauge], why: dict[str, str], free: list[Gauge]) -> None:
        if list(why.values()) == ["its name"] and len(free) == 1 and self._contradicts(chosen, free[0]):
            # One name alone may be another machine's, as a pump's outlet is.
            free = [*free, chosen.popitem()[1]]
            self._ask_for_inlet(chosen, why, free)
        else:
            for side, gauge in self._by_value(chosen, free).items():
                chosen[side], why[side] = gauge, "its values"
        if "outlet" not in chosen:
            left = [g for g in free if g not in chosen.values()]
            chosen["outlet"] = left[0] if len(left) == 1 else self._choose_needed("outlet", left)
            why["outlet"] = _BY_ELIMINATION if len(left) == 1 else "your choice"
        if "inlet" not in why:
            if len(left := [g for g in free if g not in chosen.values()]) == 1:
                chosen["inlet"], why["inlet"] = left[0], _BY_ELIMINATION
            else:
                self._ask_for_inlet(chosen, why, left)
        if why["inlet"] in ("its values", _BY_ELIMINATION) and (rivals := self._rivals(chosen)):
            self._ask_for_inlet(chosen, why, rivals)

    def _ask_for_inlet(self, chosen: dict[str, Gauge], why: dict[str, str], gauges: list[Gauge]) -> None:
        chosen.pop("inlet", None)
        why["inlet"] = "your choice"
        if inlet := self._choose("inlet", gauges, chosen.get("outlet")):
            chosen["inlet"] = inlet

    def units(self, chosen: dict[str, Gauge]) -> dict[str, Unit]:
        units = {}
        for side, gauge in chosen.items():
            if stated := getattr(self.duty, f"{side}_unit"):
                units[side] = parse_unit(stated, "pressure")
            elif gauge.is_signal:
                raise InputError(
                    f"{gauge.name} is in {gauge.unit_text}. That needs a skid file with the transmitter's "
                    "signal and range: `fieldtool init --template` writes one to fill in."
                )
            elif unit := find_unit(
                gauge.unit_text or unit_in(gauge.offer.heading, ("pressure",)), "pressure"
            ):
                units[side] = unit
        inlet, outlet = chosen.get("inlet"), chosen["outlet"]
        if "outlet" not in units:
            guess = self._setpoint_unit() or units.get("inlet")
            fits = guess and not outlet.unit_text and self._is_near(outlet, guess)
            units["outlet"] = self._unit("outlet", outlet, guess if fits else None)
        if inlet and "inlet" not in units:
            guess = units["outlet"]
            fits = (
                not inlet.unit_text and guess.factor >= _LOW_PRESSURE_PA and inlet.level > 0.5 * outlet.level
            )
            units["inlet"] = self._unit("inlet", inlet, guess if fits else None)
        return units

    def flow(self, taken: Sequence[Gauge]) -> tuple[Gauge, Unit] | None:
        if _is_none(self.duty.flow_column):
            return None
        meters = [g for g in self.gauges if g.kind == "flow" and is_reading(g.offer) and g not in taken]
        fluid = make_fluid(self.duty.fluid).heating(self.duty.heating_value)
        # A column of kW may be a motor's, and one of Btu/h a heat meter's.
        heat = [g for g in meters if g.role != "flow" and g.unit and g.unit.basis == "heat"]
        fuel = [g for g in heat if g.unit and fluid.heating_value and not g.unit.name.endswith("W")]
        meters = [g for g in meters if g not in heat] or fuel
        if heat and not meters and fluid.heating_value and not self.duty.flow_column:
            self.notes.append(
                f"{heat[0].name} is not used. If it is the fuel burnt, name it with --flow-column."
            )
        meters = [self._called("flow")] if self.duty.flow_column else meters
        if not meters:
            return None
        if not (meter := meters[0] if len(meters) == 1 else self._choose("flow", meters)):
            return None
        text = self.duty.flow_unit or meter.unit_text
        if not text:
            text = self.ask(
                Question("flow_unit", "", "", f"The unit of {meter.name}, or Enter to leave it out", "")
            )
        try:
            if not text:
                raise InputError("It has no unit.")
            fluid.check_unit(unit := parse_unit(text, "flow"))
        except InputError as error:
            if self.duty.flow_unit or self.duty.flow_column:
                raise InputError(f"{meter.name}: {error} Give its unit with --flow-unit.") from None
            self.notes.append(f"The flow {meter.name} is not used. {error} Add --flow-unit to use it.")
            return None
        self.notes.append(f"The flow is {meter.name}.")
        return meter, unit

    def _by_value(self, chosen: dict[str, Gauge], free: list[Gauge]) -> dict[str, Gauge]:
        if len(chosen) == 2 or len(free) == 1 or len({bool(g.unit) for g in free}) > 1:
            return {}
        unit, level = self._setpoint_unit() or parse_unit("psi"), self._level
        near = [g for g in free if self._is_near(g, g.unit or unit)]
        outlets = [chosen["outlet"]] if "outlet" in chosen else near
        if len(free) == 2 and not chosen:
            outlets = [min(free, key=level)]
        if len(outlets) != 1:
            return {}
        inlets = [g for g in free if level(g) > _APART * level(outlets[0]) > 0]
        found = {"outlet": outlets[0]} if inlets or chosen else {}
        found |= {"inlet": inlets[0]} if len(inlets) == 1 else {}
        return {side: gauge for side, gauge in found.items() if side not in chosen}

    def _rivals(self, chosen: dict[str, Gauge]) -> list[Gauge]:
        """What may be the inlet, if in doubt. An unmarked column may be a controller's output."""
        inlet, outlet = chosen["inlet"], chosen["outlet"]
        if inlet.kind or inlet.unit_text or self.duty.inlet_unit:
            return []
        others = [g for g in self._candidates() if g is not outlet]
        is_plausible = outlet.level / 2 < inlet.level <= _MOST_RATIO * outlet.level or not outlet.level > 0
        is_doubtful = len(others) > 1 or not is_plausible
        return others if is_doubtful else []

    def _candidates(self) -> list[Gauge]:
        readings = [g for g in self.gauges if g.kind in ("pressure", None) and is_reading(g.offer)]
        readings = [g for g in readings if not _NO_LINE_PRESSURE.search(g.offer.heading)]
        readings = [g for g in readings if g.role in (None, *_SIDES.values())]
        marked = [g for g in readings if g.kind or g.unit_text or self.duty.inlet_unit]

        def may_be_a_pressure(gauge: Gauge) -> bool:
            """An unmarked column may be a signal strength or a controller's output."""
            if re.search(r"%|[\[(]\D+[\])]$", gauge.offer.heading):
                return False
            level = marked[0].level if len(marked) == 1 else 0.0
            return not level > 0 or level / _MOST_RATIO < gauge.level < level * _MOST_RATIO

        return [g for g in readings if g in marked or not marked or may_be_a_pressure(g)]

    def _contradicts(self, chosen: dict[str, Gauge], other: Gauge) -> bool:
        inlet, outlet = (chosen.get(side, other) for side in _SIDES)
        return bool(inlet.unit) == bool(outlet.unit) and self._level(outlet) > _APART * self._level(inlet)

    def _level(self, gauge: Gauge) -> float:
        """Pascals above atmosphere."""
        return (gauge.unit or self._setpoint_unit() or parse_unit("psi")).to_si(gauge.level) - ATMOSPHERE

    def _setpoint_unit(self) -> Unit | None:
        text = split_quantity(self.duty.setpoint)[1] if self.duty.setpoint else ""
        return parse_unit(text, "pressure") if text else None

    def _is_near(self, gauge: Gauge, unit: Unit) -> bool:
        if not self.duty.setpoint:
            return False
        setpoint = parse_quantity(self.duty.setpoint, "pressure", default=unit).si() - ATMOSPHERE
        return (
            _NEAR_SETPOINT[0] * setpoint < unit.to_si(gauge.level) - ATMOSPHERE < _NEAR_SETPOINT[1] * setpoint
        )

    def _unit(self, side: str, gauge: Gauge, guess: Unit | None) -> Unit:
        if guess:
            self.notes.append(
                f"The {side} has no unit, and is taken as {guess.label}. If not, add --{side}-unit."
            )
            return guess
        problem = f"The {side}, {gauge.name}, reads about {gauge.level:.4g} in no known unit."
        fix = f"Add it, as --{side}-unit psig."
        question = Question(f"{side}_unit", problem, fix, "Its unit", "psig", check=_pressure_unit)
        return _pressure_unit(self.ask(question))

    def _called(self, side: str) -> Gauge:
        text = str(getattr(self.duty, f"{side}_column"))
        fits = [g for g in self.gauges if g.offer.heading == text] or [
            g for g in self.gauges if g.is_called(text)
        ]
        kinds = ("flow" if side == "flow" else "pressure", None)
        fits = [g for g in fits if g.kind in kinds and is_reading(g.offer)] if len(fits) > 1 else fits
        if len(fits) != 1:
            raise InputError(
                f'--{side}-column "{text}" fits {len(fits) or "none"} of the columns. '
                "Give a heading, a "
                f"number, or the name of a file:{_listed(self.gauges)}"
            )
        return fits[0]

    def _choose(self, side: str, gauges: list[Gauge], outlet: Gauge | None = None) -> Gauge | None:
        """Only the outlet cannot be left out."""
        by_option = {str(g.option): g for g in gauges[:_MOST_OFFERED]}
        choices = {
            f"{g.name}, about {g.level:.4g} {g.unit_text}".rstrip(): text for text, g in by_option.items()
        }
        choices |= {} if side == "outlet" else {"none of these": "none"}
        # Beside a known pressure, an unmarked column is more likely something else.
        likely = [
            text
            for text, g in by_option.items()
            if not outlet or ((g.kind or not outlet.kind) and self._level(g) > self._level(outlet))
        ]
        sign = -1 if side == "outlet" else 1
        merit = {text: (bool(g.kind), sign * self._level(g)) for text, g in by_option.items()}
        example = max(likely, key=lambda text: merit[text], default="none")
        fix = f"Name it with --{side}-column, by its heading, its number or its file:{_listed(gauges)}"
        problem, prompt = f"The {side} was not detected.", f"Which is the {side}?"
        return by_option.get(self.ask(Question(f"{side}_column", problem, fix, prompt, example, choices)))

    def _choose_needed(self, side: str, gauges: list[Gauge]) -> Gauge:
        gauge = self._choose(side, gauges)
        assert gauge
        return gauge

    def logged_setpoint(self, outlet: Gauge, unit: Unit) -> tuple[Gauge, Unit] | None:
        """A column that is named as a setpoint and reads near the outlet. Others belong to other loops."""
        found = []
        for gauge in self.gauges:
            is_named = gauge.role == "setpoint_channel" and "estimated" not in gauge.offer.heading
            if is_named and gauge.offer.has_numbers and gauge.kind == "pressure":
                own = gauge.unit or unit
                share = (own.to_si(gauge.level) - ATMOSPHERE) / (unit.to_si(outlet.level) - ATMOSPHERE or 1)
                if 1 / _FAR_FROM_OUTLET < share < _FAR_FROM_OUTLET:
                    found.append((gauge, own))
        own_tag = [
            each
            for each in found
            if each[0].offer.heading.startswith(f"{self.duty.tag or UNTAGGED} setpoint")
        ]
        found = own_tag or found
        return found[0] if len(found) == 1 else None


def _listed(gauges: Sequence[Gauge]) -> str:
    return "".join(f"\n  {gauge.name}" for gauge in gauges[:40])


def _is_none(column: str | int | None) -> bool:
    return str(column or "").lower() == "none"


def _pressure_unit(text: str) -> Unit:
    return parse_unit(text, "pressure")


def check_setpoint(text: str) -> None:
    if parse_quantity(text, "pressure", default=parse_unit("psi")).si() <= ATMOSPHERE:
        raise InputError(f'The setpoint "{text}" is not above atmosphere. Check the sign and the unit.')


def _fluid(duty: SkidOptions, gauges: Sequence[Gauge], ask: Ask) -> str:
    if duty.fluid:
        make_fluid(duty.fluid)
        return duty.fluid
    is_gas = any(g.unit and g.unit.basis in ("standard", "actual", "heat") for g in gauges)
    problem, fix = "The fluid is not stated.", "Add --fluid, or --skid with a skid file."
    prompt = "Its name, such as water, air or natural gas"
    return ask(Question("fluid", problem, fix, prompt, "air" if is_gas else "water", check=make_fluid))


def infer_skid(layouts: Sequence[Layout], duty: SkidOptions, ask: Ask) -> tuple[Skid, list[str]]:
    """The skid, and what was chosen for it. A setpoint that it marks as estimated is only a stand-in."""
    if duty.setpoint:
        check_setpoint(str(duty.setpoint))
    duty, gauges = stated_by_export(layouts[0], duty, ask), gauges_of(layouts)
    duty = replace(duty, fluid=_fluid(duty, gauges, ask), setpoint=duty.setpoint and str(duty.setpoint))
    sketch = _Sketch(duty, gauges, ask)
    chosen = sketch.pressures()
    if chosen.get("inlet") is chosen["outlet"]:
        raise InputError("The inlet and the outlet are one column. Name two, or give --inlet-column none.")
    units = sketch.units(chosen)

    def given(*keys: str) -> dict[str, object]:
        return {key: value for key in keys if (value := getattr(duty, key)) is not None}

    regulator: dict[str, object] = {"tag": duty.tag or UNTAGGED}
    if duty.setpoint:
        setpoint = parse_quantity(duty.setpoint, "pressure", default=units["outlet"])
        regulator["setpoint"] = f"{setpoint.value:.10g} {setpoint.unit.label}"
    elif logged := sketch.logged_setpoint(chosen["outlet"], units["outlet"]):
        chosen["setpoint"], units["setpoint"] = logged
        sketch.notes.append(f"The setpoint is {chosen['setpoint'].name}.")
        level = f"{chosen['setpoint'].level:.4g} {units['setpoint'].label}"
        regulator |= {"setpoint": level, "setpoint_channel": "setpoint"}
    else:
        regulator |= {"setpoint": _STAND_IN, "setpoint_basis": "estimated"}
    regulator |= given("cv", "kv", "cg", "c1", "bore", "pipe", "pipe_length")
    if duty.maop:
        maop = parse_quantity(str(duty.maop), "pressure", default=units["outlet"])
        regulator["maop"] = f"{maop.value:.10g} {maop.unit.label}"
    regulator |= {role: side for side, role in _SIDES.items() if side in chosen}
    if flow := sketch.flow(list(chosen.values())):
        (chosen["flow"], units["flow"]), regulator["flow"] = flow, "flow"
    channels = {
        tag: {"unit": units[tag].label, "column": g.column}
        | ({"file": g.offer.layout.sheet.place} if g.own_file else {})
        for tag in ("inlet", "outlet", "flow", "setpoint")
        if (g := chosen.get(tag))
    }
    name = layouts[0].sheet.path.stem.strip()[:200] or "Skid"
    fluid = {"name": duty.fluid} | given("temperature", "heating_value")
    content = {"name": name, "fluid": fluid, "regulator": [regulator], "channel": channels}
    return parse_skid(tomlkit.dumps(content), FROM_OPTIONS), sketch.notes
