"""The polar encoders of 3GPP TS 38.212, in the steps and with the symbols of its sections."""

import math
from pathlib import Path

import numpy as np

import simcore
from simcore.codes.crc import NAMED_CRCS
from tests.plain.polar import crc_remainder, transform

_CODES = Path(simcore.__file__).parent / "codes"
SEQUENCE = np.loadtxt(_CODES / "polar/constructions/sequence_5g.txt", dtype=int).ravel().tolist()
PATTERN = np.loadtxt(_CODES / "nr_polar/interleaver.txt", dtype=int).ravel().tolist()
P = [0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19]
P += [12, 20, 13, 21, 14, 22, 15, 23, 24, 25, 26, 28, 27, 29, 30, 31]


def crc(bits, name):
    return crc_remainder(np.array(bits, int), *NAMED_CRCS[name]).tolist()


def mother_length(k, e, n_max):
    """§5.3.1"""
    n1 = math.ceil(math.log2(e))
    if e <= 9 / 8 * 2 ** (n1 - 1) and k / e < 9 / 16:
        n1 -= 1
    return 2 ** max(min(n1, math.ceil(math.log2(8 * k)), n_max), 5)


def usable(k, e, order):
    """§5.4.1.1: the positions that are not frozen beforehand, the least reliable first."""
    n, frozen = len(order), set()
    if e < n and k / e <= 7 / 16:
        first = math.ceil(3 * n / 4 - e / 2 if e >= 3 * n / 4 else 9 * n / 16 - e / 4)
        frozen = {*order[: n - e], *range(first)}
    elif e < n:
        frozen = set(order[e:])
    return [i for i in SEQUENCE if i < n and i not in frozen]


def encode_block(c, e, n_max, n_pc=0):
    """§5.3.1.2, §5.4.1.1 and §5.4.1.2"""
    k, n = len(c), mother_length(len(c), e, n_max)
    order = [P[32 * i // n] * (n // 32) + i % (n // 32) for i in range(n)]
    chosen = usable(k, e, order)[-(k + n_pc) :]
    parity = chosen[:n_pc]
    if n_pc and e - k + 3 > 192:
        parity = [*chosen[:2], min(chosen[n_pc:][::-1], key=int.bit_count)]
    u, y, waiting = np.zeros(n, np.uint8), [0] * 5, list(c)
    for i in range(n):
        y = [*y[1:], y[0]]
        if i in parity:
            u[i] = y[0]
        elif i in chosen:
            u[i] = waiting.pop(0)
            y[0] ^= u[i]
    sent = transform(u)[order].tolist()
    if e >= n:
        return [sent[i % n] for i in range(e)]
    return sent[n - e :] if k / e <= 7 / 16 else sent[:e]


def triangle(bits):
    """§5.4.1.3"""
    side = next(t for t in range(200) if t * (t + 1) // 2 >= len(bits))
    waiting = iter(bits)
    rows = [[next(waiting, None) for _ in range(side - i)] for i in range(side)]
    read = (rows[i][j] for j in range(side) for i in range(side - j))
    return [bit for bit in read if bit is not None]


def downlink(c, e):
    """§5.3.1.1, and on."""
    return encode_block([c[m - (164 - len(c))] for m in PATTERN if m >= 164 - len(c)], e, 9)


def pbch(a, e):
    return downlink(a + crc(a, "crc24c"), e)


def pdcch(a, e, rnti=65535):
    """§7.3"""
    a = a + [0] * (12 - len(a))
    masked = np.array(crc([1] * 24 + a, "crc24c")) ^ [*map(int, f"{rnti:024b}")]
    return downlink(a + masked.tolist(), e)


def pucch(a, e):
    """§6.3.1.2 to §6.3.1.5"""
    name, n_pc = ("crc6", 3) if len(a) <= 19 else ("crc11", 0)
    parts = [a]
    if len(a) >= 1013 or (len(a) >= 360 and e >= 1088):
        a = [0] * (len(a) % 2) + a
        parts = [a[: len(a) // 2], a[len(a) // 2 :]]
    blocks = (encode_block(part + crc(part, name), e // len(parts), 10, n_pc) for part in parts)
    return [bit for block in blocks for bit in triangle(block)] + [0] * (e % len(parts))
