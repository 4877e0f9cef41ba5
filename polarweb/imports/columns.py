"""What a column holds, going by its heading."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

PAYLOAD = "payload"  # In place of an error rate, in a table of the SNR that each payload needs.
ROLES = {
    "": "Leave out",
    "x": "SNR (dB)",
    "x_linear": "SNR (linear)",
    "fer": "FER",
    "ber": "BER",
    "frames": "Frames",
    "frame_errors": "Frame errors",
    "bits": "Bits",
    "bit_errors": "Bit errors",
    "curve": "Curve’s name",
    PAYLOAD: "Payload (bits)",
}
UNDECIDED = "?"  # The role of a column of errors that may be of frames or of bits.
SNRS, RATES, COUNTS = (
    ("x", "x_linear"),
    ("fer", "ber"),
    ("frames", "frame_errors", "bits", "bit_errors"),
)

_FRAME = "(frame|block|word|codeword|packet)s?"
_COUNT = "(n|num|numberof|total)?"
_NAMES = {
    "fer": rf"(fer|bler|wer|per|cer|{_FRAME}error(rate|probability))",
    "ber": r"(ber|biterror(rate|probability))",
    "frames": rf"{_COUNT}(fra|{_FRAME}|trials)(sent|simulated)?",
    "frame_errors": rf"{_COUNT}(fe|({_FRAME})?err(or)?s?)",
    "bits": rf"{_COUNT}bits",
    "bit_errors": rf"{_COUNT}(be|biterr(or)?s?)",
    "curve": r"(curve|name|label|series|legend)",
}
_SNR = re.compile(r"e[bs]n[0o]|snr|vnr|^x$|^db$")
_QUANTITY = re.compile(
    r"(?i)e_?\{?[bs]\}?[ _/]*n_?\{?[0o]\}?|%|(?<![a-z])(snr|vnr|db|lin(ear)?|[xy]|[fwpb]er|bler"
    rf"|{_FRAME}|bits?|err(or)?s?|(?<=error.)rate|fra|fe|be)(?![a-z])"
)
_TELLING_APART = re.compile(r"decoder|scheme|code|algorithm|method|construction|list(size)?|l")
_REFERENCE = re.compile(r"(?i)uncoded|theor|bound|\braw\b")
_NO_SNR = {
    "ep|erasure.*|epsilon": "an erasure probability",
    "crossover.*": "a crossover probability",
    "rop": "a received optical power",
    "sigma2?|noisevar.*|n0": "a noise level",
}


def plain(heading: str) -> str:
    """
    >>> plain("E_b/N_0 [dB]"), plain(" Frame Errors ")
    ('ebn0db', 'frameerrors')
    """
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", heading).lower())


def bare(heading: str) -> str:
    """As `plain`, and without its unit."""
    return plain(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", heading)) or plain(heading)


@lru_cache(maxsize=1024)
def role_of(heading: str) -> str:
    name, words = bare(heading), set(re.findall(r"[a-z]+", heading.lower()))
    if role := next((role for role, form in _NAMES.items() if re.fullmatch(form, name)), ""):
        return role
    fer, ber = bool(words & {"fer", "bler", "wer"}), "ber" in words  # As in "FER, list of 8".
    if fer != ber and not _SNR.match(name):
        limit = words & {"low", "high", "lower", "upper", "min", "max", "ci"}
        return "" if limit else "fer" if fer else "ber"
    if _SNR.search(name) and "design" not in words:
        return "x_linear" if words & {"lin", "linear"} else "x"
    return ""


def tag_of(heading: str) -> str:
    """What it says beside its quantity, which ties the columns of one curve together.

    >>> tag_of("Eb/N0 SCL-8 [dB]"), tag_of("FER (SCL-8)"), tag_of("frame_errors")
    ('SCL-8', 'SCL-8', '')
    """
    rest = " ".join(re.sub(r"[(\[]\s*[)\]]", "", _QUANTITY.sub(" ", heading)).split())
    return re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", rest.strip(" _-,:"))


def snr_kind(heading: str) -> str:
    found = re.search("e[bs]n", plain(heading))
    return {"ebn": "Eb/N0", "esn": "Es/N0"}[found[0]] if found else ""


def other_than_snr(heading: str) -> str:
    """What a heading names, if that is a channel's quality but no SNR."""
    return next((what for name, what in _NO_SNR.items() if re.fullmatch(name, bare(heading))), "")


def usual_roles(headings: list[str], columns: Sequence[Sequence[str]]) -> list[str]:
    roles, tags = [*map(role_of, headings)], [*map(tag_of, headings)]
    rated = {tag for tag, role in zip(tags, roles, strict=True) if tag and role in RATES}
    for place, (heading, tag) in enumerate(zip(headings, tags, strict=True)):
        untagged = role_of(heading.replace(tag, "", 1)) if tag else ""
        if not roles[place] and (untagged in SNRS or (untagged in COUNTS and tag in rated)):
            roles[place] = untagged
    if len(roles) == 2 and not roles[0] and not other_than_snr(headings[0]):
        roles[0] = "x" if not (roles[1] and headings[0]) or "db" in plain(headings[0]) else ""
    kept = _snr_columns(headings, roles) | _value_columns(headings, roles)
    kept |= {roles.index("curve")} if "curve" in roles else set()
    usual = [role if place in kept else "" for place, role in enumerate(roles)]
    for place, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
        if "curve" not in roles and _TELLING_APART.fullmatch(plain(heading)):
            usual[place] = "curve" if 1 < len(set(cells) - {""}) < len(cells) else ""
        elif usual[place] == "frame_errors" and re.fullmatch(rf"{_COUNT}err(or)?s?", bare(heading)):
            usual[place] = _role_of_errors(roles)
    return usual


def _role_of_errors(roles: list[str]) -> str:
    """A FER beside them is checked against them."""
    of_bits = "ber" in roles or "bits" in roles
    return (
        UNDECIDED
        if of_bits and "fer" not in roles and "bit_errors" not in roles
        else "frame_errors"
    )


def _snr_columns(headings: list[str], roles: list[str]) -> set[int]:
    """Each curve's own, where curves lie side by side. Otherwise all state one sweep."""

    def preference(place: int) -> tuple[bool, ...]:
        heading = headings[place]
        return plain(heading) != "x", roles[place] != "x", snr_kind(heading) != "Eb/N0"

    snrs = [place for place, role in enumerate(roles) if role in SNRS]
    values = [
        place
        for place, (heading, role) in enumerate(zip(headings, roles, strict=True))
        if role in (*RATES, "frame_errors") or (not role and re.search(r"(?i)(^| )y$", heading))
    ]
    values = values or [place for place, role in enumerate(roles) if not role and headings[place]]
    # Columns compete if they have one tag, or else if no value lies between them.
    tags = {tag_of(headings[place]) for place in values} - {""}
    rivals: dict[object, list[int]] = {}
    for place in snrs:
        tag = tag_of(headings[place])
        rivals.setdefault(tag if tag in tags else sum(v < place for v in values), []).append(place)
    if values and snrs and snrs[0] < values[0]:
        rivals.pop(len(values), None)  # No value follows these.
    best = {min(places, key=preference) for places in rivals.values()}
    repeated = len({roles[place] for place in values}) < len(values)
    if repeated:  # If nothing tells equals apart, the user is asked.
        kinds = {(preference(place), snr_kind(headings[place])) for place in best}
        return {p for p in snrs if (preference(p), snr_kind(headings[p])) in kinds}
    if len(best) > 1 and len({snr_kind(headings[place]) for place in best}) == 1:
        return best
    return {min(snrs, key=preference)} if snrs else set()


def _value_columns(headings: list[str], roles: list[str]) -> set[int]:
    """Several columns of one rate are several curves, unless counts tie the table to one."""
    places = [place for place, role in enumerate(roles) if role in RATES + COUNTS]
    times = Counter(roles[place] for place in places)
    tied = any(times[errors] == 1 and times[n] for n, errors in (COUNTS[:2], COUNTS[2:]))
    if len([place for place in places if roles[place] in RATES]) > 1:
        lone = (place for place in places if tied or times[roles[place]] == 1)
        references = {place for place in lone if _REFERENCE.search(headings[place])}
        places = [place for place in places if place not in references] or places
    if not tied and max(times[rate] for rate in RATES) > 1:
        return set(places)
    plainest_first = sorted(places, key=lambda place: bool(tag_of(headings[place])))
    return set({roles[place]: place for place in plainest_first[::-1]}.values())
