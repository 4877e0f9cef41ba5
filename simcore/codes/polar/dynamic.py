"""Dynamic frozen bits: a frozen u_i is a sum of earlier bits, which a shift register keeps.

They are those of Trifonov and Miloslavskaya, "Polar Subcodes", IEEE J. Sel. Areas Commun., 2016.
PAC codes are Arıkan's, "From Sequential Decoding to Channel Polarization and Back Again", 2019.
"""

from typing import NamedTuple

from simcore.kernels.arrays import Array


class DynamicBits(NamedTuple):
    """How the message v becomes u. The state starts at 0, and at each position i:

    pending = state & 1
    u_i = v_i ^ (pending & mask[i])
    state = (state >> 1) ^ (feedback if pending else 0) ^ (taps if v_i else 0)
    """

    taps: int
    feedback: int  # 0, or a single bit.
    mask: Array  # 255 or 0 for each position, so that it is also a bit-sliced mask.


def convolution_digits(text: str) -> str:
    """
    >>> convolution_digits("0o133"), convolution_digits("1011011")
    ('1011011', '1011011')
    """
    return f"{int(text, 8):b}" if text.startswith("0o") else text


def convolved(convolution: str, shortened: Array) -> DynamicBits:
    """Those of a PAC code: u_i = Σ_j c_j v_(i − j), but 0 at a shortened position."""
    return dynamic_bits(int(convolution_digits(convolution)[::-1], 2) >> 1, 0, ~shortened)


def dynamic_bits(taps: int, feedback: int, flags: Array) -> DynamicBits:
    return DynamicBits(taps, feedback, flags.astype("uint8") * 255)
