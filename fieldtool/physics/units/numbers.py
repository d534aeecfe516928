"""Numbers as people type them: either decimal mark, thousands marks, fractions and "million"."""

import math
import re
import unicodedata

from fieldtool.errors import InputError

LARGEST = 1e12
MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_QUANTITY = re.compile(r"([-+]?(?:\d(?:[\d.,]|[ '](?=\d{3}\b))*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
_FRACTION = re.compile(r"(?:(\d{1,3})[- ]+)?(\d{1,2})/([1-9]\d?)(?![\d/.,])\s*(.*)", re.S)
_WORDS = {"thousand": 1e3, "million": 1e6}


def parse_number(text: str) -> float:
    """A typed number, with a decimal point or comma and any thousands marks."""
    digits = re.sub(r"[\s']", "", text).replace("\u2212", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        whole, fraction = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f'"{text}" may mean {whole} or {fraction}. Write it without the comma.')
    # In India the groups above the thousands are of two digits.
    if re.fullmatch(r"[-+]?\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?", digits) and (
        digits.count(",") > 1 or "." in digits
    ):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+(,\d*|\.\d{3})", digits):
        digits = digits.replace(".", "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f'"{text}" is not a number.') from None
    if not math.isfinite(value) or abs(value) > LARGEST or 0 < abs(value) < 1 / LARGEST:
        raise InputError(f'"{text}" is not a usable number. Check its size.')
    return value


def leading_number(text: str) -> tuple[str, float, str]:
    """The number's text, what a word after it multiplies it by, and the rest."""
    spaced = re.sub(r"(?<=\d)(?=[\u00bc-\u00be\u215b-\u215e])", " ", text.replace("\u00ba", "°"))
    tidy = unicodedata.normalize("NFKC", spaced).replace("\u2212", "-").replace("\u2044", "/").strip()
    if (fraction := _FRACTION.fullmatch(tidy)) and int(fraction[2]) < int(fraction[3]):
        return f"{int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]):.12e}", 1.0, fraction[4].strip()
    if not (match := _QUANTITY.fullmatch(tidy)):
        raise InputError(f'"{text}" does not start with a number.')
    word, _, rest = match[2].strip().partition(" ")
    if multiple := _WORDS.get(word.lower()):
        return match[1], multiple, rest.strip()
    return match[1], 1.0, match[2].strip()
