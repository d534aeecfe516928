"""The default band, for a regulator whose skid file states none."""

from fieldtool.physics.fluids import Fluid
from fieldtool.physics.units import parse_unit
from fieldtool.skid.model import Margin

_DEFAULT = Margin(0.1, basis="default")
_INCH = parse_unit("inWC").factor


def default_band(fluid: Fluid, gauge: float) -> tuple[Margin, Margin]:
    """The allowed droop and lock-up for a setpoint of `gauge` pascals."""
    if not fluid.feeds_appliances(gauge):
        return _DEFAULT, _DEFAULT
    # Healthy service regulators are rated to 1 in of droop, and 2 in or 20 % of rise.
    return (
        Margin(max(0.1, min(_INCH / gauge, 0.25)), basis="fuel_gas"),
        Margin(max(0.2, min(2 * _INCH / gauge, 0.5)), basis="fuel_gas"),
    )
