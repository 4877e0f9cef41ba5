"""What a column holds, going by its heading."""

import re
import unicodedata

ROLES = {
    "": "Leave out",
    "x": "SNR (dB)",
    "fer": "FER",
    "ber": "BER",
    "frames": "Frames",
    "frame_errors": "Frame errors",
    "bits": "Bits",
    "bit_errors": "Bit errors",
    "curve": "Curve’s name",
}
_FRAME = "(frame|block|word|codeword|packet)s?"
_NAMES = {
    "fer": rf"(fer|bler|wer|per|cer|{_FRAME}errorrate)",
    "ber": r"(ber|biterrorrate)",
    "frames": rf"(n|num|numberof|total)?(fra|{_FRAME}|trials)(sent|simulated)?",
    "frame_errors": rf"(n|num|numberof)?(fe|({_FRAME})?err(or)?s?)",
    "bits": r"(n|num|numberof|total)?bits",
    "bit_errors": r"(n|num|numberof)?(be|biterr(or)?s?)",
    "curve": r"(curve|name|label|series|legend)",
    "x": r"(x|.*(e[bs]n[0o]|snr|vnr).*|db)",
}


def plain(heading: str) -> str:
    """
    >>> plain("E_b/N_0 [dB]"), plain(" Frame Errors ")
    ('ebn0db', 'frameerrors')
    """
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", heading).lower())


def role_of(heading: str) -> str:
    bare = plain(re.sub(r"\(.*?\)|\[.*?\]", "", heading)) or plain(heading)
    if role := next((role for role, name in _NAMES.items() if re.fullmatch(name, bare)), ""):
        return role
    words = set(re.findall(r"[a-z]+", heading.lower()))  # Such as "FER, list of 8".
    if words & {"low", "high", "lower", "upper", "min", "max", "ci"}:
        return ""
    return "fer" if words & {"fer", "bler", "wer"} else "ber" if "ber" in words else ""


def usual_roles(headings: list[str]) -> list[str]:
    """Several columns of one rate are several curves, unless counts tie the table to one."""
    roles = [*map(role_of, headings)]
    by_bit = [place for place, heading in enumerate(headings) if "ebn" in plain(heading)]
    chosen = {"x": by_bit[0]} if by_bit and "x" not in map(plain, headings) else {}
    several = ("fer", "ber") if "frames" not in roles else ()
    return [
        role if role in several or place == chosen.get(role, roles.index(role)) else ""
        for place, role in enumerate(roles)
    ]
