"""SC's shortcuts against the plain decoder, on small integers, which tie often and never round."""

import numpy as np
import pytest

from simcore.codes.polar.decoders.sc_kernels import decode_sc
from simcore.codes.polar.schedule import new_schedule, plan
from simcore.kernels.simd.memory import float_buffer
from simcore.kernels.sliced import EVERY_FRAME, as_masks, new_words
from tests.codecs import CodeTable, frames_of, information_set
from tests.plain import polar


def decide(free, llr, keep):
    """The codewords of eight frames, and what is left of their LLRs."""
    n = len(free)
    schedule, rows, codeword = new_schedule(n, False, False), float_buffer(2 * n), new_words(n)
    plan(schedule, as_masks(free), EVERY_FRAME)
    rows[n:] = llr.T
    decode_sc(schedule.steps, False, keep, rows, codeword)
    return frames_of(codeword, n), rows[n:].T


def test_every_pattern_of_eight_positions_decides_as_the_plain_decoder():
    rng = np.random.default_rng(1)
    for pattern in np.arange(1, 256, dtype=np.uint8).repeat(4):
        free = np.unpackbits(pattern).astype(bool)
        llr = rng.choice([-3, -2, -1, -0.0, 0.0, 1, 2, 3], (8, 8))

        assert (decide(free, llr, True)[0] == polar.decode_sc(llr, free, False)).all()


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("largest", [3, 1000])
@pytest.mark.parametrize("k", [20, 512, 900, 1023, 1024])
def test_long_nodes_that_share_their_parents_rows_decide_as_the_plain_decoder(k, largest, keep):
    free = np.isin(np.arange(1024), information_set(CodeTable(k=k), 1024, 1.0))
    llr = np.random.default_rng(k).integers(-largest, largest + 1, (8, 1024)).astype(float)

    decided, left = decide(free, llr, keep)

    assert (decided == polar.decode_sc(llr, free, False)).all()
    assert not keep or (left == llr).all()
