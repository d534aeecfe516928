"""A fuel gas's heating value, as a gas bill or a data sheet gives it."""

from fieldtool.errors import InputError
from fieldtool.physics.units import find_unit, parse_unit, split_quantity

BTU_PER_SCF = parse_unit("Btu/h").factor / parse_unit("scfh").factor  # J/mol
SM3 = parse_unit("Sm3/s").factor  # mol
_PLAUSIBLE = (50, 6000)  # Btu/scf: from blast-furnace gas to past pentane


def parse_heating_value(text: str, molar_mass: float) -> float:
    """In Btu/scf. A bare cubic meter is a standard one, at 15 C."""
    value, unit = split_quantity(text)
    energy, _, per = unit.replace(" per ", "/").partition("/")
    heat, amount = (find_unit(f"{each.strip()}/h", "flow") for each in (energy, per))
    if amount and amount.name == "m3/h":
        amount = parse_unit("Sm3/h")
    if not (heat and amount and heat.basis == "heat" and amount.basis in ("standard", "mass")):
        raise InputError(f'"{text}" is not a heating value. Write it like "1030 Btu/scf" or "38 MJ/Sm3".')
    moles = amount.factor / (molar_mass if amount.basis == "mass" else 1.0)
    if not _PLAUSIBLE[0] <= (result := value * heat.factor / moles / BTU_PER_SCF) <= _PLAUSIBLE[1]:
        raise InputError(f'"{text}" is {result:.3g} Btu/scf, which no fuel gas has. Check its unit.')
    return result
