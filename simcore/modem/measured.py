"""The mutual information of code bits and their LLRs, measured over a whole chain.

LLRs are counted in bins of their size, as in ten Brink, "Convergence Behavior of Iteratively
Decoded Parallel Concatenated Codes", IEEE Trans. Commun., 2001. So they need not be true to their
word. Where the errors in a bin agree with it, the word is taken, since that also holds where errors
are too rare to count.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import entr, expit

from simcore.codes.design_frames import send_design_frames
from simcore.codes.message import bare_layout
from simcore.codes.polar.capacity import log_snr_at
from simcore.codes.transceiver import Transceiver, make_sender
from simcore.interface import Link, unwatched
from simcore.kernels.arrays import Array, Floats
from simcore.kernels.binding import bind
from simcore.kernels.jit import kernel
from simcore.kernels.simd.functions import absolute, flip_signs
from simcore.kernels.simd.lanes import as_bits, byte_signs
from simcore.kernels.simd.memory import EIGHT, LANES, float_buffer, float_rows, int_rows, scalars
from simcore.kernels.simd.vector import maximum, minimum
from simcore.kernels.sliced import new_words

# A float's leading bits are its bin: eight to an octave, from 2^−20 to 2^6.
_SHIFT, _FIRST, _BINS = 20, (127 - 20) * 8, 26 * 8
_SIGMAS = 3


def measured_snrs(
    chain: Callable[[Transceiver], Link], kinds: Array, words: int, frames: int
) -> Floats:
    """For each kind of bit, the linear Es/N0 at which BPSK carries as much.

    Args:
        kinds: (n,): that of each bit of a word, numbered from 0.
    """
    n, counts = len(kinds), np.zeros((kinds.max() + 1, _BINS, 2), np.int64)
    uncoded = bind(_copy, later=(new_words(n),) * 2)
    ends = make_sender(bare_layout(n, n), uncoded, float_buffer(n), words)
    count = bind(_count, ends.codewords, ends.llrs, kinds.astype(np.int64), counts, later=(0,))
    send_design_frames(chain(ends._replace(receiver=count)), frames, unwatched, "profile", 1024)
    return _snrs(counts.sum(axis=2), counts[..., 1])


def _snrs(seen: Array, wrong: Array) -> Floats:
    middles = ((np.arange(_BINS, dtype=np.int32) + _FIRST << _SHIFT) + (1 << _SHIFT - 1)).view("f4")
    claimed = expit(-middles.astype(np.float64))
    agrees = (wrong - seen * claimed) ** 2 <= _SIGMAS**2 * seen * claimed * (1 - claimed)
    error = np.where(agrees, claimed, wrong / seen.clip(1))
    loss = (entr(error) + entr(1 - error)) / np.log(2)
    lost, kept = ((seen * share).sum(axis=1).clip(1e-30) for share in (loss, 1 - loss))
    return np.exp(log_snr_at(np.log(kept / lost)))


@kernel
def _copy(message: Array, codeword: Array) -> None:
    for i in range(len(codeword)):
        codeword[i] = message[i]


@kernel
def _count(codewords: Array, llrs: Array, kinds: Array, counts: Array, word: int) -> None:
    """Add each LLR to the right or the wrong ones of its kind and size. It uses up `llrs`."""
    cell, cells = int_rows(llrs, EIGHT), scalars(llrs, np.int32)
    for i in range(len(llrs)):
        llr = flip_signs(float_rows(llrs, EIGHT)[i], byte_signs(codewords[word, i]))
        size = minimum(maximum((as_bits(absolute(llr)) >> _SHIFT) - _FIRST, 0), _BINS - 1)
        cell[i] = size + size + (as_bits(llr) >> 31)
    for i in range(len(llrs)):
        count = scalars(counts[kinds[i]], np.int64)
        for frame in range(LANES):
            count[cells[i * LANES + frame]] += 1
