"""The needed SNR against payload: a line for each length, its bound, and imported tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from polarweb.compare.answers import RequiredSnr
from polarweb.editor.combinations import value_words
from simcore.engine.resume import link_fields
from simcore.figures import formatting
from simcore.figures.curves import Curve, PlottedCurve
from simcore.figures.description import DASHES, GREY, Look, Series, look
from simcore.figures.figure import simulated
from simcore.figures.snr_tables import PAYLOAD_HOVER
from simcore.interface import Axis
from simcore.scenario.fields import all_fields

PAYLOAD = "k"

Settings = tuple[tuple[str, str], ...]  # Dotted paths, each with a short word for its value.


def lines_of(curves: Sequence[PlottedCurve]) -> dict[Settings, list[Curve]]:
    """The runs that differ in their payload alone. It is empty unless some do."""
    lines = defaultdict(list)
    for curve in sorted(filter(_has_payload, simulated(curves)), key=_payload):
        lines[_settings(curve)].append(curve)
    if not any(_payload(line[0]) != _payload(line[-1]) for line in lines.values()):
        return {}
    return dict(sorted(lines.items(), key=lambda item: min(map(curves.index, item[1]))))


def line_looks(placed: Mapping[int, PlottedCurve]) -> dict[int, Look]:
    """By place. The runs of one line look alike."""
    if not (lines := lines_of([*placed.values()])):
        return {}
    ranks = {id(curve): rank for rank, line in enumerate(lines.values()) for curve in line}
    others = [curve for curve in placed.values() if id(curve) not in ranks]
    ranks |= {id(curve): rank for rank, curve in enumerate(others, len(lines))}
    return {place: look(ranks[id(curve)]) for place, curve in placed.items()}


def line_names(lines: Mapping[Settings, list[Curve]]) -> dict[Settings, str]:
    """By what sets each apart, unless its first run was given a label."""
    words, names = Counter(path for path, _ in {pair for key in lines for pair in key}), {}
    for settings, line in lines.items():
        apart = [word for path, word in settings if words[path] > 1]
        name = ", ".join(apart) or _length(line[0]) or line[0].info.system
        marks = ["uploaded"] * any(curve.info.uploaded for curve in line)
        marks += [formatting.ESTIMATED] * line[0].estimated
        name = name if line[0].label == line[0].info.name else line[0].label
        names[settings] = name + f" ({', '.join(marks)})" * bool(marks)
    return names


def line_series(name: str, members: Sequence[RequiredSnr]) -> Series:
    found = [(_payload(member.curve), member.snr) for member in members if member.snr]
    values, lows, highs = ([snr[part] for _, snr in found] for part in range(3))
    return Series(
        f"line-{members[0].curve.key}",
        name,
        "curve",
        members[0].curve.look,
        [payload for payload, _ in found],
        values,
        lows,
        highs,
        hollow=[False] * len(found),
        hover=[PAYLOAD_HOVER + formatting.estimate(*snr) for _, snr in found],
    )


def converse_series(curves: Iterable[Curve], axis: Axis, fer: float) -> list[Series]:
    """One for each frame, through the payloads that its runs have."""
    frames: dict[tuple[str, ...], dict[float, float]] = defaultdict(dict)
    for curve in filter(_has_payload, curves):
        if (least := curve.system.least_snr(curve.designed, fer)) is not None:
            sizes = [f"{f.value:,g} {f.unit}" for f in curve.facts.values() if f.pairing]
            frames[_length(curve), *sizes][_payload(curve)] = least + curve.shift(axis)
    series: list[Series] = []
    for (length, *sizes), snrs in frames.items():
        is_alone = sum(other[0] == length for other in frames) == 1
        name = f"Meta-converse, {length if is_alone else ' in '.join(sizes)}"
        grey = Look(GREY, "circle", DASHES[len(series) % len(DASHES)])
        xs, ys = zip(*sorted(snrs.items()), strict=True)
        hover = [PAYLOAD_HOVER + "at least %{y:.2f} dB"] * len(xs)
        series.append(Series("", name, "guide", grey, xs, ys, hover=hover))
    return series


def _has_payload(curve: PlottedCurve) -> bool:
    return PAYLOAD in curve.facts


def _payload(curve: PlottedCurve) -> float:
    return curve.facts[PAYLOAD].value


def _length(curve: Curve) -> str:
    return f"n = {curve.facts['n'].value}" if "n" in curve.facts else ""


def _settings(curve: Curve) -> Settings:
    specs = all_fields(type(curve.scenario))
    return tuple(
        (path, value_words(specs[path], value))
        for path, value in link_fields(curve.scenario).items()
        if path not in ("seed", "code.k") and not path.startswith("sweep.")
    )
