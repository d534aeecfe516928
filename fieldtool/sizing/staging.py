"""Where to split a drop that is too large for one stage. Pressures are Pa absolute."""

import math

from fieldtool.physics.units import PSI
from fieldtool.physics.valve import CAVITATING, Valve

_FIRST_STAGE_ABOVE = 150 * PSI
_PROPANE_FIRST_STAGE = 10 * PSI
_WORTH_A_STAGE = 3.0  # the inlet over the interstage, both gauge


def usual_interstages(valve: Valve, inlet: float, outlet: float, kelvin: float, air: float) -> list[float]:
    """The pressures between stages, highest first. It is empty if one stage is enough."""
    if valve.fluid.is_gas:
        appliance = valve.fluid.name == "propane" and outlet - air < PSI
        between = air + _PROPANE_FIRST_STAGE if appliance else max(outlet, air) + _FIRST_STAGE_ABOVE
        worth = inlet - air >= _WORTH_A_STAGE * (between - air) and not valve.fluid.is_steam
        return [between] if worth else []
    if not valve.cavitates(inlet, outlet, kelvin):
        return []
    # Equal ratios above the vapor pressure leave every stage equally far from cavitating.
    vapor = float(valve.fluid.boils_at(kelvin))
    ratio = (inlet - vapor) / (outlet - vapor)
    most = min(CAVITATING, float(valve.choke_drop(inlet, kelvin)) / (inlet - vapor))
    stages = max(2, math.ceil(math.log(ratio) / -math.log(1 - most)))
    if stages > 4:
        return []  # that is a job for a multi-stage trim
    return [vapor + (inlet - vapor) / ratio ** (stage / stages) for stage in range(1, stages)]
