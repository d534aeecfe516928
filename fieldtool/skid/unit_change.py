"""Converts stored numbers whose unit differs from their channel's unit in the skid file."""

from fieldtool.errors import InputError
from fieldtool.physics.units import Unit
from fieldtool.skid.model import Channel, Skid


def unit_change(
    skid: Skid, channel: Channel, found: Unit, choice: str | None, where: str
) -> tuple[float, float]:
    """Gain and shift for numbers marked as `found`, in a channel that the skid file gives another unit."""
    wanted = channel.unit
    if found.same_as(wanted) or choice == "skid":
        return 1.0, 0.0
    if choice is None:
        raise InputError(
            f"{where} has {channel.tag} in {found.name}, but the skid file says {wanted.name}. "
            f"Add --units file if the numbers are {found.name} and should be converted, "
            f"or --units skid if they really are {wanted.name}."
        )
    if found.kind != wanted.kind or (found.basis == "actual") != (wanted.basis == "actual"):
        raise InputError(
            f"{found.name} cannot be converted to {wanted.name}. Correct the unit of {channel.tag}."
        )
    if found.kind == "flow":
        old, new = (
            skid.fluid.flow_factor(unit, skid.atmosphere, skid.temperature) for unit in (found, wanted)
        )
        return float(old / new), 0.0
    return found.line_to(wanted, skid.atmosphere)
