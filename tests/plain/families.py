"""The plain codec of a scenario's code family."""

import numpy as np

from tests.plain import turbo
from tests.plain.ldpc import PlainLdpc
from tests.plain.polar import PlainCodec
from tests.plain.soft_polar import PlainSoftCodec


class PlainTurbo:
    def __init__(self, k, decoder, n):
        self.k, self.decoder, self.sent = k, decoder, turbo.rate_matched(k, n)

    def encode(self, payload):
        return turbo.encode(payload)[:, self.sent]

    def bit_errors(self, payload, llr):
        whole, decoder = np.zeros((len(llr), 3 * self.k + 12)), self.decoder
        np.add.at(whole.T, self.sent, llr.T)
        settings = decoder.iterations, decoder.bcjr == "log-map", decoder.extrinsic_scale
        return (turbo.decode(whole, *settings) != payload).sum(axis=1)


def plain_codec(scenario, n, design):
    if scenario.code.family == "lte-turbo":
        return PlainTurbo(scenario.code.k, scenario.decoder, n)
    if scenario.code.family == "nr-ldpc":
        return PlainLdpc(scenario.code, scenario.decoder, n)
    kind = PlainSoftCodec if scenario.decoder.kind in ("scan", "bp") else PlainCodec
    return kind(scenario.code, scenario.decoder, n, design["info_set"])
