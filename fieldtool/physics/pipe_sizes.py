"""Trade sizes of pipe and tube, and their inside diameters."""

import re
from dataclasses import dataclass

from fieldtool.errors import InputError
from fieldtool.physics.fluids import Fluid
from fieldtool.physics.pipe import DRAWN_ROUGHNESS, STEEL_ROUGHNESS, Pipe
from fieldtool.physics.units import parse_quantity, parse_unit, split_quantity, with_implied_inches

_INCH = 0.0254
# Nominal inches: DN, and the inside diameter in inches of schedule 40, schedule 80 and type L copper.
_SIZES = {
    0.125: (6, 0.269, 0.215, 0.200),
    0.25: (8, 0.364, 0.302, 0.315),
    0.375: (10, 0.493, 0.423, 0.430),
    0.5: (15, 0.622, 0.546, 0.545),
    0.625: (0, 0, 0, 0.666),
    0.75: (20, 0.824, 0.742, 0.785),
    1.0: (25, 1.049, 0.957, 1.025),
    1.25: (32, 1.380, 1.278, 1.265),
    1.5: (40, 1.610, 1.500, 1.505),
    2.0: (50, 2.067, 1.939, 1.985),
    2.5: (65, 2.469, 2.323, 2.465),
    3.0: (80, 3.068, 2.900, 2.945),
    4.0: (100, 4.026, 3.826, 3.905),
    5.0: (125, 5.047, 4.813, 4.875),
    6.0: (150, 6.065, 5.761, 5.845),
    8.0: (200, 7.981, 7.625, 7.725),
    10.0: (250, 10.020, 9.562, 9.625),
    12.0: (300, 11.938, 11.374, 11.565),
    14.0: (350, 13.124, 12.500, 0),
    16.0: (400, 15.000, 14.312, 0),
    18.0: (450, 16.876, 16.124, 0),
    20.0: (500, 18.812, 17.938, 0),
    24.0: (600, 22.624, 21.562, 0),
}
_OVER_NOMINAL = 0.125  # inches by which a copper or PEX tube's outside exceeds its name
_METRIC_COPPER = {8: 6.8, 10: 8.8, 12: 10.8, 15: 13.6, 22: 20.2, 28: 26.2, 35: 32.6, 42: 39.6, 54: 51.6}
_WORDS = {
    "inside": r"\b(?:id|bore|inside(?: diameter)?)\b|\bi\.d\.?",
    "outside": r"\b(?:od|outside(?: diameter)?)\b|\bo\.d\.?",
    "copper": r"\b(?:type l )?copper(?: type l)?\b",
    "PEX": r"\bpex\b",
    "PVC": r"\bpvc\b",
    "sch 80": r"\bsch(?:ed|edule)?\.? ?80\b",
    "sch 40": r"\bsch(?:ed|edule)?\.? ?40\b",
    "steel": r"\b(?:black(?: iron)?|steel)\b",
    "": r"\b(?:pipe|tube|tubing)\b|,(?!\d)",
}
_HOW = (
    'Write a size like "3/4 in", "1-1/4 in sch 80", "DN25", "1/2 in copper", "1/2 in OD copper", '
    '"22 mm copper", "3/4 in PEX" or "20 mm ID".'
)


@dataclass(frozen=True)
class _PipeKind:
    """One kind of pipe: the name and the bore in meters of each size, by the number in its name."""

    sizes: dict[float, tuple[str, float]]
    roughness: float

    def pipe(self, size: float, length: float) -> Pipe:
        return Pipe(*self.sizes[size], length, self.roughness, tuple(self.sizes.values()))


def _fraction(inches: float) -> str:
    whole, (top, bottom) = int(inches), (inches % 1).as_integer_ratio()
    return "-".join(part for part in (str(whole) if whole else "", f"{top}/{bottom}" if top else "") if part)


def _pipe_kind(words: set[str], measure: str) -> _PipeKind | None:
    """`measure` is how the size was given: in, mm or DN."""
    if words - {"outside"} == {"copper"} and measure == "mm":
        return _PipeKind(
            {n: (f"{n} mm copper", mm / 1000) for n, mm in _METRIC_COPPER.items()}, DRAWN_ROUGHNESS
        )
    if words - {"outside"} == {"copper"} and measure == "in":
        more, kind = (_OVER_NOMINAL, "OD copper") if "outside" in words else (0.0, "copper")
        bores = {size + more: row[3] for size, row in _SIZES.items() if row[3]}
    elif words == {"PEX"} and measure == "in":
        # SDR 9, with a wall of at least 0.07 in.
        outsides = {size: size + _OVER_NOMINAL for size in _SIZES if 0.375 <= size <= 2}
        kind, bores = "PEX", {size: out - 2 * max(out / 9, 0.07) for size, out in outsides.items()}
    elif words <= {"steel", "PVC", "sch 40", "sch 80"} and measure != "mm":
        wall = 2 if "sch 80" in words else 1
        kind = f"sch {40 * wall} PVC" if "PVC" in words else f"sch {40 * wall}"
        bores = {row[0] if measure == "DN" else size: row[wall] for size, row in _SIZES.items() if row[0]}
    else:
        return None
    named = {
        size: (f"DN{size} {kind}" if measure == "DN" else f"{_fraction(size)} in {kind}", bore * _INCH)
        for size, bore in bores.items()
    }
    return _PipeKind(named, _roughness(words))


def _roughness(words: set[str]) -> float:
    return DRAWN_ROUGHNESS if words & {"copper", "PEX", "PVC"} else STEEL_ROUGHNESS


def parse_pipe(size: str, length: float) -> Pipe:
    """`length` meters of a pipe as typed. A nominal size is schedule 40 steel unless it says otherwise."""
    if length <= 0:
        raise InputError("A pipe's length must be above zero.")
    text, words = size.lower(), set()
    for word, spellings in _WORDS.items():
        text, found = re.subn(spellings, " ", text)
        if found and word:
            words.add(word)
    text = re.sub(r"^nps ?(.*?)(?: ?in)?$", r"\1 in", " ".join(text.split()))
    unknown = InputError(f'"{size}" is not a known pipe size. {_HOW}')
    try:
        number, unit = split_quantity(with_implied_inches(re.sub(r"^dn ?(\d+)$", r"\1 DN", text)))
        measure = "DN" if unit == "DN" else parse_unit(unit, "length").name
    except InputError:
        raise unknown from None
    if "inside" in words and measure != "DN":
        if not 5e-4 <= (diameter := parse_quantity(f"{number} {measure}", "length").si()) <= 2:
            raise InputError(f'"{size}" is not a likely inside diameter. Check its unit.')
        return Pipe(" ".join(size.split()), diameter, length, _roughness(words), bore_in_mm=measure == "mm")
    if (
        measure not in ("in", "mm", "DN")
        or not (kind := _pipe_kind(words, measure))
        or number not in kind.sizes
    ):
        raise unknown
    return kind.pipe(number, length)


def parse_valve_size(size: str, fluid: Fluid) -> Pipe:
    if fluid.is_gas:
        raise InputError("The valve size is used only for liquids. For a gas, leave it out or give the bore.")
    return parse_pipe(size, 1.0)


def larger_pipes(pipe: Pipe) -> list[Pipe]:
    """The larger sizes of the same kind, or of schedule 40 steel if only the pipe's bore is known."""
    sizes = pipe.sizes or parse_pipe("DN25" if pipe.bore_in_mm else "1 in", 1.0).sizes
    roughness = pipe.roughness if pipe.sizes else STEEL_ROUGHNESS
    return [Pipe(name, bore, pipe.length, roughness, sizes) for name, bore in sizes if bore > pipe.diameter]
