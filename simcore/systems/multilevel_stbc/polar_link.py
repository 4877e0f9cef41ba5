"""The whole chain of a multilevel polar code, and the genie that ranks its positions.

The system is that of Khoshnevis, Marsland, Jafarkhani and Yanikomeroglu, "Space-Time Signal Design
for Multilevel Polar Coding in Slow Fading Broadcast Channels", IEEE Trans. Commun., 2019.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.counting import (
    CodedTally,
    Score,
    close_frames,
    new_score,
    score_word,
    take_tally,
)
from simcore.codes.crc import NAMED_CRCS, Crc, parity_checks
from simcore.codes.design_frames import send_design_frames
from simcore.codes.message import MessageLayout, draw_message, message_layout
from simcore.codes.polar.cancellation import Cancellation
from simcore.codes.polar.decoders.sc import Sc
from simcore.codes.polar.dynamic import DynamicBits, convolved
from simcore.codes.polar.dynamic_kernels import carry_checks, transforms
from simcore.interface import Chunk, Link, OnProgress, Tally
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, invoke, run
from simcore.kernels.jit import inline, kernel
from simcore.kernels.simd.memory import EIGHT, LANES, int_rows
from simcore.kernels.simd.random import fill_bits, new_stream
from simcore.kernels.sliced import new_words
from simcore.systems.multilevel_stbc.channel import ChannelState, draw_channel, grow_tree, observe
from simcore.systems.multilevel_stbc.multistage import (
    Stages,
    add_genie_costs,
    decode_levels,
    make_stages,
)
from simcore.systems.multilevel_stbc.scenario import StbcScenario


class Multilevel(NamedTuple):
    layout: MessageLayout  # Of the levels' u laid end to end, as one message.
    message: Array  # (B, n), bit-sliced.
    codewords: Array
    stages: Stages
    score: Score
    level_errors: Array
    encode: BoundKernel  # Of one level, as is `read`, which turns a codeword into its message.
    read: BoundKernel
    scrambled: bool = False


class _LevelTally(CodedTally):
    same_level_k: list[int]  # Points report it as `level_k`.
    level_errors: list[int]  # Failed frames, by their first wrong level.


def polar_link(scenario: StbcScenario, state: ChannelState, info_set: list[int]) -> Link:
    n, crc, by_level = scenario.code.n, scenario.code.check, scenario.decoder.list_span == "level"
    convolution, positions = scenario.code.convolution, np.array(info_set)
    dynamic = convolved(convolution, np.zeros(n, bool)) if convolution else None
    code = make_multilevel(state, scenario.polar_decoder, n, positions, crc, by_level, dynamic)
    code = code._replace(scrambled=scenario.code.scrambled)
    level_k = np.bincount(np.array(info_set) // n, minlength=len(code.message)).tolist()

    def simulate(chunk: Chunk) -> _LevelTally:
        code.level_errors[:] = 0
        _simulate(code, state, new_stream(chunk.entropy), chunk.frames)
        tally = take_tally(code.score, chunk, len(info_set) - crc.bits)
        return {**tally, "same_level_k": level_k, "level_errors": code.level_errors.tolist()}

    return simulate


def genie_costs(
    state: ChannelState, n: int, frames: int, with_signs: bool, progress: OnProgress
) -> tuple[Array, Array]:
    """Each position's cost, (B, n). `with_signs`, also bytes (·, B, n) that flag each frame."""
    levels = state.levels
    code = make_multilevel(state, Sc(), n, np.arange(levels * n), NAMED_CRCS["none"])
    costs, kept = np.zeros((levels, n)), []

    def simulate(chunk: Chunk) -> Tally:
        at_once = len(code.stages.trees)
        wrong = np.zeros((-(-chunk.frames // at_once), levels, n), np.uint8)
        _follow_genie(code, state, new_stream(chunk.entropy), costs, wrong)
        if with_signs:
            flags = np.unpackbits(wrong[:, None], axis=1, count=at_once, bitorder="little")
            kept.append(np.packbits(flags.reshape(-1, levels, n), axis=0))
        return {}

    send_design_frames(simulate, frames, progress)
    return costs, np.concatenate(kept or [np.zeros((0, levels, n), np.uint8)])


def make_multilevel(
    state: ChannelState,
    decoder: Cancellation,
    n: int,
    info_set: Array,
    crc: Crc,
    by_level: bool = False,
    dynamic: DynamicBits | None = None,
) -> Multilevel:
    message = new_words(state.levels, n)
    positions = info_set // n * message.shape[1] + info_set % n  # A short word is padded.
    layout = message_layout(positions, parity_checks(crc, positions, message.size))
    checks = new_words(crc.bits, *message.shape)
    each_level = (masks.reshape(-1, message.shape[1]) for masks in (layout.checks, checks))
    run(carry_checks(dynamic, *each_level), ())
    information = layout.information.reshape(message.shape)
    stages = make_stages(decoder, by_level, n, information, checks, dynamic)
    codewords, level_errors = new_words(*message.shape), np.zeros(len(message), np.int64)
    encode, read = transforms(dynamic, message[0])
    return Multilevel(layout, message, codewords, stages, new_score(), level_errors, encode, read)


@kernel
def _transmit(code: Multilevel, state: ChannelState, stream: Array) -> None:
    """Send as many frames as there are trees for. Bit i of each level makes symbol i's label."""
    draw_message(code.layout, stream, code.message.reshape(-1))
    for level in range(len(code.message)):
        invoke(code.encode, (code.message[level], code.codewords[level]))
    trees, scrambler = code.stages.trees, code.stages.scrambler
    if code.scrambled:
        added = int_rows(scrambler, EIGHT)
        fill_bits(stream, added, 0, len(scrambler))
        for i in range(len(scrambler)):
            added[i] = added[i] >> (32 - len(code.message))
    for frame in range(len(trees)):
        draw_channel(state, stream)
        for group in range(trees.shape[1]):
            for lane in range(LANES):
                label = 0
                for level in range(len(code.codewords)):
                    label = 2 * label + (code.codewords[level, LANES * group + lane] >> frame & 1)
                state.labels[0, lane] = label ^ scrambler[LANES * group + lane, frame]
            observe(state, stream)
            grow_tree(state, trees[frame, group])


@kernel
def _simulate(code: Multilevel, state: ChannelState, stream: Array, frames: int) -> None:
    decided, at_once = code.stages.decided, len(code.stages.trees)
    for done in range(0, frames, at_once):
        _transmit(code, state, stream)
        decode_levels(code.stages)
        for level in range(len(decided)):
            invoke(code.read, (decided[level], decided[level]))
        score_word(code.layout, code.message.reshape(-1), decided.reshape(-1), code.score)
        for frame in range(min(at_once, frames - done)):
            if code.score.bit_errors[frame]:
                code.level_errors[_first_wrong_level(code.message, decided, frame)] += 1
        close_frames(code.score, min(at_once, frames - done))


@inline
def _first_wrong_level(message: Array, decided: Array, frame: int) -> int:
    for level in range(len(message)):
        for i in range(message.shape[1]):
            if (message[level, i] ^ decided[level, i]) >> frame & 1:
                return level
    return 0


@kernel
def _follow_genie(
    code: Multilevel, state: ChannelState, stream: Array, costs: Array, wrong: Array
) -> None:
    for turn in range(len(wrong)):
        _transmit(code, state, stream)
        add_genie_costs(code.stages, code.codewords, costs, wrong[turn])
