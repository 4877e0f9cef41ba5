"""The three schemes as words of one polar code, and what they cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.codes.polar.dynamic import DynamicBits, convolution_digits, convolved
from simcore.codes.polar.matching import Matching
from simcore.interface import Code
from simcore.systems.spatial_modulation.scenario import SpatialScenario


class SpatialDesign(Code, total=False):
    """A product code also has the positions of its two factors."""

    info_time: list[int]
    info_space: list[int]


class Layout(NamedTuple):
    places: NDArray[np.int32]  # (words, n): each code bit's place in a (U, T, S) array.
    rows: list[int]  # Under a column rule, the bits of a column that the words fill.
    column_rule: str | None = None


def whole(scenario: SpatialScenario, length: int) -> Layout:
    """Words of consecutive bits: a user's frame, or a slot's column."""
    return Layout(_places(scenario).reshape(-1, length), [])


def over_time(scenario: SpatialScenario, rows: list[int]) -> Layout:
    """A word for each user and each of `rows`. With `2d` the columns are then coded too."""
    places = _places(scenario)[:, :, rows].mT.reshape(-1, scenario.code.time_length)
    rule = dict(scenario.decoder)["column"] if scenario.code.scheme == "2d" else None
    return Layout(np.ascontiguousarray(places), rows, rule)


def decoded_as(scenario: SpatialScenario, code: SpatialDesign) -> tuple[Layout, list[int]]:
    """The words that the decoder sees, and their information set."""
    if scenario.decodes_rows:
        return over_time(scenario, code["info_space"]), code["info_time"]
    return whole(scenario, scenario.n), code["info_set"]


def decoded_matching(scenario: SpatialScenario) -> Matching:
    """That of those words. A whole 2-D frame sends, or leaves out, each slot's bits together."""
    (sent, *flags), stride = scenario.matching, scenario.stride
    places = (sent[:, None] * stride + np.arange(stride)).ravel()
    return Matching(places, *(flag.repeat(stride) for flag in flags))


def decoded_dynamic(scenario: SpatialScenario) -> DynamicBits | None:
    if not (convolution := scenario.code.convolution):
        return None
    spread = ("0" * (scenario.stride - 1)).join(convolution_digits(convolution))
    return convolved(spread, decoded_matching(scenario).shortened)


def product_code(
    scenario: SpatialScenario, info_time: list[int], info_space: list[int]
) -> SpatialDesign:
    info_set = [time * scenario.slot_bits + s for time in info_time for s in info_space]
    return {"info_set": info_set, "info_time": info_time, "info_space": info_space}


def row_weights(scenario: SpatialScenario) -> NDArray[np.int64]:
    """Of the codeword that each position alone gives. The least in a code is its distance."""
    positions = np.arange(scenario.sizes.n)
    coded = positions // scenario.slot_bits if scenario.code.scheme == "time-only" else positions
    return 2 ** np.bitwise_count(coded).astype(np.int64)


def detection_seconds(scenario: SpatialScenario) -> float:
    """A rough time for one frame's channel and detector, from their complex products."""
    antennas, length = scenario.antennas, scenario.code.time_length
    per_draw, per_slot = scenario.chosen_detector.products(antennas)
    draws = length if scenario.channel.coherence == "slot" else 1
    entries = antennas.columns * antennas.rows
    shared = entries + 4 * antennas.users * antennas.choices
    return 1.5e-10 * (draws * (per_draw + 10 * entries) + length * (per_slot + shared))


def _places(scenario: SpatialScenario) -> NDArray[np.int32]:
    places = np.arange(scenario.channel.users * scenario.n, dtype=np.int32)
    return places.reshape(scenario.channel.users, scenario.code.time_length, -1)
