"""Which side of a regulator a heading or a file's name speaks of."""

import re

from fieldtool.tables.layout.headings import words

_UPSTREAM = (
    r"inlet\w*|upstream|supply|source|input|incoming|mains?|primary|before|up|u s|us|p ?in|in$|^in|hp|"
    r"high side|cylinder|bottle|vordruck|eingang\w*|entr[eé]e|amont|entrada|ingresso|monte"
)
_DOWNSTREAM = (
    r"outlet\w*|downstream|delivery|output|outgoing|regulated|reduced|secondary|discharge|after|down|"
    r"dn|d s|ds|p ?out|out|lp|low side|hinterdruck|ausgang\w*|sortie|aval|salida|uscita|valle"
)
_WORDS = {
    "upstream": _UPSTREAM,
    "downstream": _DOWNSTREAM,
    "flow": r"flow(?!ing)\w*|durchfluss|d[eé]bit|caudal|q|f[tir]t? ?\d*",
    "setpoint_channel": r"set ?point|sp|target|sollwert|consigne",
}


def role_in(text: str) -> str | None:
    """None if it names no role, or two."""
    text = words(re.sub(r"[\[(,].*", "", text) or text)
    roles = [role for role, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", text)]
    for role in ("setpoint_channel", "flow"):  # an outlet's flow is no pressure
        if role in roles:
            return role
    return roles[0] if len(roles) == 1 else None
