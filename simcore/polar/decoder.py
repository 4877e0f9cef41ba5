"""The one way in to every decoder: write the channel's LLRs, call `decode`, read the codeword."""

from typing import NamedTuple

import numpy as np

from simcore.jit import inline
from simcore.polar.sc import decode_sc
from simcore.polar.schedule import list_schedule, sc_schedule
from simcore.polar.scl import Paths, decode_scl, make_paths
from simcore.polar.sliced import new_words
from simcore.simd.memory import Array, float_buffer


class PolarDecoder(NamedTuple):
    n: int
    schedule: Array
    exact: bool
    llrs: Array  # (2n, 8) float32. The channel's LLRs, all finite, go in rows [n, 2n).
    codeword: Array  # The decision, bit-sliced.
    paths: Paths | None  # None for SC, which is also a list of one.


def make_decoder(info_set: Array, checks: Array, list_size: int, exact: bool) -> PolarDecoder:
    """`checks` is (checks, n) bool: the sets of codeword bits that a valid word sums to 0."""
    n = checks.shape[1]
    information = np.isin(np.arange(n), info_set).tobytes()
    return PolarDecoder(
        n=n,
        schedule=(sc_schedule if list_size == 1 else list_schedule)(information, exact),
        exact=exact,
        llrs=float_buffer(2 * n),
        codeword=new_words(n),
        paths=None if list_size == 1 else make_paths(list_size, checks),
    )


def checks_on_codeword(checks: Array) -> Array:
    """Parity checks on u, as checks on x = u F^⊗m: so a list need not transform its paths."""
    moved, span = checks.copy(), 1
    while span < checks.shape[1]:
        halves = moved.reshape(len(checks), checks.shape[1] // (2 * span), 2, span)
        halves[:, :, 1] ^= halves[:, :, 0]
        span *= 2
    return moved


@inline
def decode(decoder: PolarDecoder) -> None:
    _dispatch(decoder, decoder.paths)


@inline
def _dispatch(decoder: PolarDecoder, paths: Paths | None) -> None:
    # numba drops the branch not taken only if it tests an argument against None.
    if paths is None:
        decode_sc(decoder.schedule, decoder.exact, decoder.llrs, decoder.codeword)
    if paths is not None:
        decode_scl(decoder.schedule, decoder.exact, decoder.llrs, decoder.codeword, paths)
