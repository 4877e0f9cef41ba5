"""Noticing a pasted code that follows another convention than ours.

Such a code is valid, so it runs, but far worse than its owner expects. Each other convention is
undone in turn, and named if the result lies much nearer to the order of polarisation weights.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from simcore.codes.crc_fields import CrcFields
from simcore.codes.polar.constructions.pw import polarisation_weights
from simcore.kernels.arrays import Array
from simcore.scenario.errors import Problem, ScenarioWarning
from simcore.scenario.model import Scenario

_MUCH_NEARER = 4
_BIT_REVERSED = "in bit-reversed order"
_REVERSE_BITS = "reverse the bits of each position"


class _Reading(NamedTuple):
    merits: Array  # (words, n): each position's rank, or 1 where it carries data.
    form: str
    cure: str


def crc_as_read(scenario: Scenario) -> str | None:
    """The polynomial in powers of D, if there is a CRC."""
    fields = _crc_fields(scenario)
    return fields.check.in_powers if fields and fields.check.bits else None


def _crc_fields(scenario: Scenario) -> CrcFields | None:
    holder = getattr(scenario, "family", None) or getattr(scenario, "code", None)
    return holder if isinstance(holder, CrcFields) else None


def warn_of_conventions(scenario: Scenario, depth: int = 1) -> Scenario:
    """Itself. The warnings point at the user's call, which lies `depth` functions above."""
    for problem in convention_warnings(scenario):
        warnings.warn(str(problem), ScenarioWarning, stacklevel=2 + depth)
    return scenario


def convention_warnings(scenario: Scenario) -> Iterator[Problem]:
    code = getattr(scenario, "code", None)
    if fields := _crc_fields(scenario):
        yield from fields.crc_warnings()
    if getattr(code, "rate_matching", None):  # A good code then departs from the usual order.
        return
    if sequence := getattr(code, "sequence", None):
        yield from _sequence_warnings(scenario, sequence)
    for name, chosen, alike in _pasted_sets(scenario):
        if not (_is_ordered(chosen) or _is_by_row_weight(chosen)):
            yield from _named(f"code.{name}", chosen, _set_readings(chosen), alike)


def _pasted_sets(scenario: Any) -> Iterator[tuple[str, Array, bool]]:
    """Each field with its (words, n) mask, and whether neighbouring code bits fare alike."""
    code: Any = getattr(scenario, "code", None)
    if levels := getattr(code, "info_sets", None):
        yield "info_sets", np.vstack([_mask(info_set, code.n) for info_set in levels]), True
    if positions := getattr(code, "info_set", None):
        yield "info_set", _mask(positions, getattr(code, "n", 0) or scenario.n), _alike(scenario)
    if positions := getattr(code, "info_time", None):
        yield "info_time", _mask(positions, code.time_length), True
    if positions := getattr(code, "info_space", None):
        yield "info_space", _mask(positions, scenario.slot_bits), False


def _alike(scenario: Scenario) -> bool:
    """Where a slot's unequal bits or streams lie side by side, a right code may look reversed."""
    return not (getattr(scenario, "unequal_neighbours", False) or hasattr(scenario, "slot_bits"))


def _mask(positions: Sequence[int], n: int) -> Array:
    """A multilevel code numbers its words' positions in one run."""
    words = max(positions, default=0) // n + 1
    return np.bincount(np.array(positions, int), minlength=words * n).reshape(words, n)


def _set_readings(chosen: Array) -> list[_Reading]:
    """The frozen set of a good code is about its data positions counted from the other end."""
    frozen = "the frozen positions, or positions counted from the other end"
    cure = "give the positions that carry data, of which n − 1 is the most reliable"
    return _with_bits_reversed(chosen, [_Reading(1 - chosen, frozen, cure)], "positions")


def _sequence_warnings(scenario: Any, sequence: list[int]) -> Iterator[Problem]:
    given = np.array(sequence)
    order = given[given < 1 << len(given).bit_length() - 1]
    used = order[order < scenario.n][-(scenario.sizes.k + scenario.sizes.crc_bits) :]
    if _is_ordered(_mask(used.tolist(), scenario.n)):
        return
    ranks, listed = np.argsort(order)[None], "each position’s rank, in place of the positions"
    others = [
        _Reading(-ranks, "an order with the most reliable position first", "reverse the list"),
        _Reading(order[None], listed, "list the positions themselves, least reliable first"),
        _Reading(-order[None], listed, "list the positions themselves, least reliable first"),
    ]
    readings = _with_bits_reversed(ranks, others, "a sequence of positions")
    yield from _named("code.sequence", ranks, readings, _alike(scenario))


def _with_bits_reversed(given: Array, others: list[_Reading], noun: str) -> list[_Reading]:
    """The simpler explanations come first."""
    n, first = given.shape[1], others[0]
    turned = np.arange(n).reshape((2,) * (n.bit_length() - 1)).T.ravel()
    alone = _Reading(given[:, turned], f"{noun} {_BIT_REVERSED}", _REVERSE_BITS)
    both = _Reading(
        first.merits[:, turned],
        f"{first.form}, and {_BIT_REVERSED}",
        f"{first.cure}, and {_REVERSE_BITS}",
    )
    return [first, alone, both, *others[1:]]


def _named(field: str, given: Array, readings: list[_Reading], alike: bool) -> Iterator[Problem]:
    best, least = None, _shortfall(given)
    for reading in readings:
        # One exchanged pair of positions is within the noise of a design by simulation.
        apart = np.count_nonzero(reading.merits != given) > 2
        possible = (alike and apart) or _BIT_REVERSED not in reading.form
        if possible and _MUCH_NEARER * (shortfall := _shortfall(reading.merits)) < least:
            best, least = reading, shortfall
    if best:
        yield Problem(
            field,
            f"This looks like {best.form}. It runs as it is given, and may err far more than you "
            f"expect. If that is not what you meant, {best.cure}.",
        )


def _shortfall(merits: Array) -> float:
    """0 if the positions are ranked as their polarisation weights are, and else above 0."""
    weights = polarisation_weights(merits.shape[1])
    return round(float(np.sum(np.sort(merits) @ np.sort(weights) - merits @ weights)), 6)


def _is_ordered(chosen: Array) -> bool:
    """Whether no position is chosen over one that is better on every channel.

    Setting a bit of a position makes it better, and so does moving a 1 up. Reed–Muller codes pass.
    """
    positions = np.arange(n := chosen.shape[1])
    for bit in (1 << place for place in range(n.bit_length() - 1)):
        lacking = positions[positions & bit == 0]
        if np.any(chosen[:, lacking] > chosen[:, lacking & ~(bit >> 1) | bit]):
            return False
    return True


def _is_by_row_weight(chosen: Array) -> bool:
    """Whether it is a Reed–Muller profile whose ties go to the lower position."""
    weights = np.bitwise_count(np.arange(chosen.shape[1])).astype(int)
    heaviest_first = np.argsort(-weights, stable=True)
    return bool(np.all(np.diff(chosen[:, heaviest_first]) <= 0))
