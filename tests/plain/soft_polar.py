"""SCAN and BP on the whole graph, with no pruning. The first axis of every array counts frames."""

import numpy as np

from tests.plain.polar import PlainCodec, box_plus, min_sum, transform

KNOWN = 1e30


def scan(llr, free, f):
    """After each iteration, the posterior LLRs of u and of the codeword."""
    kept, leaves = {}, np.zeros(llr.shape)

    def visit(given, start):
        half = given.shape[1] // 2
        if not half:
            leaves[:, [start]] = given
            return np.full(given.shape, 0.0 if free[start] else KNOWN)
        a, b = given[:, :half], given[:, half:]
        left = visit(f(a, b + kept.get((start, half), 0)), start)
        right = kept[start, half] = visit(b + f(left, a), start + half)
        return np.hstack([f(left, b + right), right + f(left, a)])

    while True:
        answer = visit(llr, 0)
        yield leaves, llr + answer


def bp(llr, free, f):
    """Likewise. Stage s joins positions 2^s apart, and stage 0 lies at u."""
    stages, positions = llr.shape[1].bit_length() - 1, np.arange(llr.shape[1])
    to_u, to_x = np.zeros((2, stages + 1, *llr.shape))
    to_u[-1], to_x[0] = llr, np.where(free, 0, KNOWN)

    def butterflies(s, near, far, target):
        upper = positions[positions >> s & 1 == 0]
        lower = upper + 2**s
        target[:, upper] = f(near[:, upper], near[:, lower] + far[:, lower])
        target[:, lower] = near[:, lower] + f(near[:, upper], far[:, upper])

    def towards_channel():
        for s in range(stages):
            butterflies(s, to_x[s], to_u[s + 1], to_x[s + 1])

    towards_channel()
    while True:
        for s in reversed(range(stages)):
            butterflies(s, to_u[s + 1], to_x[s], to_u[s])
        towards_channel()
        yield to_u[0], llr + to_x[-1]


class PlainSoftCodec(PlainCodec):
    def __init__(self, code, decoder, n, info_set):
        super().__init__(code, decoder, n, info_set)
        self.kind, self.iterations = decoder.kind, decoder.iterations

    def decode(self, llr):
        return self.outputs(llr)[0]

    def outputs(self, llr):
        """Words, their posterior LLRs, and the iterations that each took."""
        f, stops = box_plus if self.exact else min_sum, self.kind == "bp" and self.crc.bits > 0
        turns = {"scan": scan, "bp": bp}[self.kind](llr.astype(float), self.free, f)
        words, soft, work = np.zeros(llr.shape, np.uint8), np.zeros(llr.shape), np.zeros(len(llr))
        live = np.ones(len(llr), bool)
        for _, (of_u, of_x) in zip(range(self.iterations), turns, strict=False):
            word = of_x < 0 if self.systematic else transform((of_u < 0) & self.free)
            words[live], soft[live], work = word[live], of_x[live], work + live
            live &= ~(self.read(words)[1] & stops)
        return words, soft, work
