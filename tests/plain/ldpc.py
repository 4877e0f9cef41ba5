"""The 5G LDPC code from its parity-check matrix. The first axis of every array counts frames."""

from functools import reduce
from pathlib import Path

import numpy as np

from simcore.codes import ldpc
from tests.codecs import crc_of
from tests.plain.polar import box_plus, crc_remainder, min_sum

SIZES = {a * 2**j: i for i, a in enumerate([2, 3, 5, 7, 9, 11, 13, 15]) for j in range(8)}


def lifted(k, block, n):
    """Z, the number of systematic bits, and for each row of the base graph its [entry, check]."""
    second = k <= 292 or (k <= 3824 and k / n <= 0.67) or k / n <= 0.25
    columns = 10 if block > 640 else 9 if block > 560 else 8 if block > 192 else 6
    z = min(z for z in SIZES if z * (columns if second else 22) >= block)
    table = np.loadtxt(Path(ldpc.__file__).with_name(f"base_graph_{1 + second}.txt"), dtype=int)
    bits = table[:, [1]] * z + (np.arange(z) + table[:, [2 + SIZES[z]]]) % z
    rows = [bits[table[:, 0] == row] for row in range(table[-1, 0] + 1)]
    return z, z * (10 if second else 22), rows


def solve(matrix, right):
    """Modulo 2, by Gauss and Jordan."""
    both = np.hstack([matrix, right])
    for i in range(len(both)):
        pivot = i + both[i:, i].argmax()
        both[[i, pivot]] = both[[pivot, i]]
        both[(both[:, i] == 1) & (np.arange(len(both)) != i)] ^= both[i]
    return both[:, len(both) :]


class PlainLdpc:
    def __init__(self, code, decoder, n):
        self.k, self.crc, self.decoder = code.k, crc_of(code), decoder
        self.block = self.k + self.crc.bits
        self.z, self.systematic, self.rows = lifted(self.k, self.block, n)
        self.length = self.systematic + self.z * len(self.rows)
        buffer = range(2 * self.z, self.length)
        self.sent = np.resize([i for i in buffer if not self.block <= i < self.systematic], n)

    def whole_word(self, payload):
        word = np.zeros((len(payload), self.length), np.uint8)
        word[:, : self.block] = np.hstack([payload, crc_remainder(payload, *self.crc)])
        z, core = self.z, slice(self.systematic, self.systematic + 4 * self.z)
        matrix = np.zeros((4 * z, self.length), np.uint8)
        for row, bits in enumerate(self.rows[:4]):
            matrix[row * z + np.arange(z), bits] = 1
        word[:, core] = solve(matrix[:, core], matrix @ word.T % 2).T
        for bits in self.rows[4:]:
            word[:, bits[-1]] = word[:, bits].sum(axis=1) % 2
        return word

    def encode(self, payload):
        return self.whole_word(payload)[:, self.sent]

    def outputs(self, llr):
        """The posterior LLRs of all bits, and the iterations that each frame took."""
        decoder, channel = self.decoder, np.zeros((len(llr), self.length))
        np.add.at(channel.T, self.sent, llr.T)
        channel[:, self.block : self.systematic] = 1e20
        heard = [np.isin(bits[-1], self.sent) | (row < 4) for row, bits in enumerate(self.rows)]
        rows = [bits[:, kept] for bits, kept in zip(self.rows, heard, strict=True) if kept.any()]
        total, messages = channel.copy(), [np.zeros((len(llr), *bits.shape)) for bits in rows]
        soft, work, live = total.copy(), np.zeros(len(llr)), np.ones(len(llr), bool)
        for _ in range(decoder.iterations):
            before = total if decoder.schedule == "layered" else total.copy()
            for bits, message in zip(rows, messages, strict=True):
                answers = self._answers(before[:, bits] - message)
                total[:, bits] += answers - message
                message[:] = answers
            soft[live], work = total[live], work + live
            live &= np.hstack([(total[:, bits] < 0).sum(axis=1) % 2 for bits in rows]).any(axis=1)
        return soft, work

    def _answers(self, given):
        exact, inputs = self.decoder.check_node == "exact", list(given.transpose(1, 0, 2))
        f, scale = (box_plus, 1) if exact else (min_sum, self.decoder.scale)
        others = (reduce(f, inputs[:i] + inputs[i + 1 :]) for i in range(len(inputs)))
        return scale * np.stack(list(others), axis=1)

    def bit_errors(self, payload, llr):
        return ((self.outputs(llr)[0][:, : self.k] < 0) != payload).sum(axis=1)
