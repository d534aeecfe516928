"""Cylinders' CGA outlets, from one older regulator catalog."""

import csv
import re
from functools import cache
from pathlib import Path

from fieldtool.physics.fluids import Fluid

# Where today's suppliers differ from the catalog.
CURRENT_OUTLETS = {"neon": "580", "air (industrial)": "590", "sulfur hexafluoride": "590"}


@cache
def all_outlets() -> dict[str, str]:
    with Path(__file__).with_name("cga_outlets.csv").open(encoding="utf-8", newline="") as file:
        return {row["gas"]: row["cga"] for row in csv.DictReader(file)}


def _key(name: str) -> str:
    name = re.sub(r"^(freon|genetron|r)[ -]?(?=c?\d)", "r", name.strip().lower()).replace("sulph", "sulf")
    return re.sub(r"[\W_]", "", name)


def outlets_of(name: str, fluid: Fluid | None = None) -> dict[str, str]:
    """Matches a gas's whole entry, the part before its parentheses, or the chemical name inside them."""

    def names(gas: str) -> set[str]:
        own, _, bracketed = gas.partition(" (")
        chemical = [bracketed] if own.startswith(("freon", "genetron")) else []
        return {
            _key(each)
            for each in (gas, own, f"{bracketed} {own}", *chemical, *re.findall(r"^[\d,-]+ ?(\D+)$", own))
        }

    wanted = _key(fluid.name if fluid else name)
    return {gas: cga for gas, cga in all_outlets().items() if wanted in names(gas)}
