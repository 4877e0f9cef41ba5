"""Which bits of a polar code are sent, when the length is not the code's own.

Shortening is that of Wang and Liu, "A Novel Puncturing Scheme for Polar Codes", IEEE Commun. Lett.,
2014, and puncturing that of Niu, Chen and Lin, "Beyond Turbo Codes: Rate-Compatible Punctured Polar
Codes", IEEE ICC, 2013. The rule of 5G is in 3GPP TS 38.212, §5.3.1 and §5.4.1.
"""

from typing import NamedTuple

import numpy as np

from simcore.codes.polar.profile import KNOWN_SNR, UNSENT_SNR, Profile
from simcore.kernels.arrays import Array

MOST_5G_BITS = 8192
# Table 5.4.1.1-1: the order in which the 32 sub-blocks of a codeword are sent.
_SUB_BLOCKS = np.array(
    [[0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19],
     [12, 20, 13, 21, 14, 22, 15, 23, 24, 25, 26, 28, 27, 29, 30, 31]]
).ravel()  # fmt: skip


class Matching(NamedTuple):
    """The *mother code* is the whole polar code, whose length is a power of two."""

    sent: Array  # (n,): the mother code's bit that each sent bit is.
    shortened: Array  # A flag for each bit of the mother code. Such a bit is 0, and is not sent.
    frozen: Array  # A flag for each position that may carry no data.

    @property
    def length(self) -> int:
        return len(self.frozen)

    @property
    def copies(self) -> Array:
        """How often each bit of the mother code is sent."""
        return np.bincount(self.sent, minlength=self.length)

    @property
    def is_whole(self) -> bool:
        """Whether it sends the mother code as it is."""
        return np.array_equal(self.sent, np.arange(self.length))

    def profile(self, channel: Profile) -> Profile:
        """The mother code's, in which each bit has its own SNR. Those of its repeats add up."""
        if self.is_whole:
            return channel
        snrs = np.bincount(self.sent, channel.snrs[channel.streams], self.length)
        return Profile(self.length, np.where(self.shortened, KNOWN_SNR, snrs.clip(UNSENT_SNR)))


def mother_length(rule: str | None, n: int, count: int) -> int:
    """For n sent bits, which carry `count` bits of payload and CRC.

    >>> mother_length("shorten", 140, 51), mother_length("5g", 140, 51)
    (256, 128)
    """
    return length_in_5g(n, count, 1024) if rule == "5g" else 1 << (n - 1).bit_length()


def make_matching(rule: str | None, n: int, count: int) -> Matching:
    """`rule` is a value of `code.rate_matching`.

    >>> make_matching("shorten", 6, 3).sent.tolist(), make_matching("puncture", 6, 3).sent.tolist()
    ([0, 1, 2, 3, 4, 5], [2, 3, 4, 5, 6, 7])
    """
    length = mother_length(rule, n, count)
    if rule == "5g":
        return matching_in_5g(n, count, length)
    return _cut(np.arange(length), n, punctured=rule == "puncture")


def length_in_5g(n: int, count: int, longest: int) -> int:
    length = 1 << (n - 1).bit_length()
    if 16 * n <= 9 * length and 16 * count < 9 * n:
        length //= 2
    return max(32, min(length, 1 << (8 * count - 1).bit_length(), longest))


def matching_in_5g(n: int, count: int, length: int) -> Matching:
    order = np.arange(length).reshape(32, -1)[_SUB_BLOCKS].ravel()
    if n >= length:
        return Matching(np.resize(order, n), *np.zeros((2, length), bool))
    if 16 * count > 7 * n:
        return _cut(order, n, punctured=False)
    matching = _cut(order, n, punctured=True)
    weak = 3 * length // 4 - n // 2 if 4 * n >= 3 * length else 9 * length // 16 - n // 4
    matching.frozen[:weak] = True
    return matching


def _cut(order: Array, n: int, punctured: bool) -> Matching:
    """Puncturing sends the last n of `order`, and shortening the first."""
    sent, unsent = order[-n:] if punctured else order[:n], np.ones(len(order), bool)
    unsent[sent] = False
    return Matching(sent, unsent & (not punctured), unsent)
