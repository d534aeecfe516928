"""The report's paper size and unit system."""

import locale
import re
from typing import Literal, TypeAlias

from fieldtool.physics.display import System, system_of
from fieldtool.skid import Skid

Paper: TypeAlias = Literal["a4", "letter"]
# Windows spells the region out.
_LETTER = re.compile(
    r"[_-](US|CA|MX|PH|CL|CO|VE|PR"
    r"|United States|Canada|Mexico|Philippines|Chile|Colombia|Venezuela|Puerto Rico)\b"
)


def one_system(skid: Skid, asked: System) -> System:
    """The skid's own units are kept only if they are all of one system, and all gauge or all absolute."""
    if asked != "skid":
        return asked
    shows = [regulator.display for regulator in skid.regulators]
    pressures = [unit for show in shows for unit in (show.outlet_unit, show.inlet_unit)]
    systems = {system_of(unit) for unit in (*pressures, *(show.flow_unit for show in shows))}
    bases = {unit.basis == "absolute" for unit in pressures}
    return "skid" if len(systems) == len(bases) == 1 else system_of(pressures[0])


def usual_paper(system: System) -> Paper:
    """The paper size of this computer's region. If no region is set, the report's units decide."""
    try:
        name = locale.getlocale()[0] or ""
    except ValueError:  # a name that Python does not know
        name = ""
    letter = _LETTER.search(name) if re.search("[_-]", name) else system == "us"
    return "letter" if letter else "a4"
