"""The kernels that stand in for Python functions."""

from simcore.codes.parts import Decoding
from simcore.kernels.binding import doing_nothing
from simcore.kernels.callback import calling_back
from simcore.kernels.simd.memory import float_buffer
from simcore.kernels.sliced import new_words

__all__ = ["calling_back", "no_decoding"]


def no_decoding(n: int) -> Decoding:
    """Only the buffers, from which a recording takes the LLRs."""
    return Decoding(float_buffer(n), new_words(n), doing_nothing())
