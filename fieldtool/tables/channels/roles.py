"""The role that a heading or a file name suggests: upstream, downstream, flow or setpoint."""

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
    """Return None if the text names no role, or both sides."""
    text = words(re.sub(r"[\[(,].*", "", text) or text)
    roles = [role for role, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", text)]
    for role in ("setpoint_channel", "flow"):  # "outlet flow" is not a pressure
        if role in roles:
            return role
    return roles[0] if len(roles) == 1 else None
