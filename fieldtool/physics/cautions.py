"""The cautions that go with a result because of its fluid."""

from fieldtool.physics.display import Display
from fieldtool.physics.fluids.heating import BTU_PER_SCF, SM3
from fieldtool.physics.units import ATMOSPHERE, PSI, Unit

# The gas, whether the limit is on the inlet (or else the outlet), the limit in psig, and the caution.
_BY_PRESSURE = (
    ("oxygen", True, 2000, "Above {}, charging with oxygen is hazardous: sudden compression can ignite it."),
    (
        "oxygen",
        True,
        3000,
        "Above {}, standard oxygen cleaning and materials may not be enough. Ask the manufacturer.",
    ),
    ("acetylene", False, 15, "Acetylene can explode by itself above {}. Keep the outlet at or under that."),
)


def pressure_cautions(gas: str, inlet: float, outlet: float) -> list[str]:
    """Pressures are Pa absolute, or NaN where they are not known."""
    return [
        text.format(f"{psig} psig ({psig * PSI / 1e5:.3g} barg)")
        for name, at_inlet, psig, text in _BY_PRESSURE
        if name == gas and (inlet if at_inlet else outlet) > ATMOSPHERE + (psig + 1e-6) * PSI
    ]


def cautions(show: Display, inlet: float, outlet: float, kelvin: float, *flows: Unit) -> list[str]:
    """The cautions at these conditions. `flows` are the flow units in use."""
    fluid = show.fluid
    notes = [fluid.caution, *pressure_cautions(fluid.name, inlet, outlet)]
    if any(unit.basis == "heat" for unit in flows):
        metric = fluid.heating_value * BTU_PER_SCF * SM3 / 1e6
        notes.append(
            f"The heating value is taken as {fluid.heating_value:.4g} Btu/scf ({metric:.3g} MJ/Sm3), gross."
        )
    if fluid.is_steam and fluid.superheat(inlet, kelvin) > 0:
        boiling = show.temperature(float(fluid.kelvin_at(inlet, 0.0)))
        notes.append(f"The steam is superheated: {show.temperature(kelvin)}, where it boils at {boiling}.")
    elif fluid.is_steam:
        notes.append("The steam is assumed to be dry and saturated at the inlet.")
    return [note for note in notes if note]
