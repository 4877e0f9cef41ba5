"""Sionna's whole chain on one thread. Give its Python a scenario by dotted path in JSON, and n.

For each number of seconds on standard input, it prints frames, frame errors and CPU seconds.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import torch
from sionna.phy import mimo
from sionna.phy.channel import AWGN, KroneckerModel, exp_corr_mat
from sionna.phy.fec import ldpc, polar
from sionna.phy.fec.polar.utils import generate_5g_ranking
from sionna.phy.mapping import BinarySource, Mapper
from sionna.phy.utils import complex_normal

torch.set_num_threads(1)
fields = json.loads(sys.argv[1])
n, k, (x_db,) = int(sys.argv[2]), fields["code.k"], fields["sweep.values"]
source, awgn = BinarySource(), AWGN()

Block = Callable[[Any], Any]


def polar_blocks() -> tuple[Block, list[Block]]:
    (frozen, _), kind = generate_5g_ranking(k, n), fields["decoder.kind"]
    if kind == "bp":
        decoder = polar.PolarBPDecoder(frozen, n, num_iter=fields["decoder.iterations"])
    elif kind == "scl":
        decoder = polar.PolarSCLDecoder(frozen, n, list_size=fields["decoder.list_size"])
    else:
        decoder = polar.PolarSCDecoder(frozen, n)
    return polar.PolarEncoder(frozen, n), [decoder]


def ldpc_blocks() -> tuple[Block, list[Block]]:
    """It has two forms of the exact rule. Its min-sum has an offset in place of a scale."""
    exact, encoder = fields["decoder.check_node"] == "exact", ldpc.LDPC5GEncoder(k, n)
    settings = {"cn_schedule": fields["decoder.schedule"], "num_iter": fields["decoder.iterations"]}
    rules = ("boxplus-phi", "boxplus") if exact else ("offset-minsum",)
    return encoder, [ldpc.LDPC5GDecoder(encoder, cn_update=rule, **settings) for rule in rules]


def bpsk_llrs(codewords: Any) -> Any:
    noise = n / k / 10 ** (x_db / 10)
    return 4 * awgn((2 * codewords - 1).to(torch.complex64), noise).real / noise


def mimo_detector(streams: int, m: int) -> Callable[..., Any]:
    kind, qam = fields["detector.kind"], {"constellation_type": "qam", "num_bits_per_symbol": m}
    if kind == "ep":
        return mimo.EPDetector("bit", m, l=fields["detector.iterations"])
    if kind == "k-best":
        return mimo.KBestDetector("bit", streams, fields["detector.paths"], **qam)
    if kind == "ml":
        return mimo.MaximumLikelihoodDetector("bit", "app", streams, **qam)
    return mimo.LinearDetector({"mmse": "lmmse", "zf": "zf"}[kind], "bit", "app", **qam)


def mimo_link() -> Block:
    """A 2-D code, stream-major, whose coherence time divides its length.

    A channel is broadcast over its symbols where the detector allows that, which saves it work.
    """
    streams, antennas = fields["channel.streams"], fields["channel.rx_antennas"]
    length = fields["code.time_length"]
    error, rice = fields["channel.csi_error"], fields["channel.k_factor"]
    m, coherence = n // (streams * length), fields.get("channel.coherence", length)
    mapper, detector, noise = Mapper("qam", m), mimo_detector(streams, m), 10 ** (-x_db / 10)
    sides = (fields["channel.rho_tx"], streams), (fields["channel.rho_rx"], antennas)
    correlate = KroneckerModel(*(exp_corr_mat(*side) if side[0] else None for side in sides))
    covariance = (noise + error) * torch.eye(antennas, dtype=torch.complex64)
    broadcasts = fields["detector.kind"] not in ("ep", "k-best")

    def llrs(codewords: Any) -> Any:
        grid = mapper(codewords).reshape(-1, streams, length).mT
        symbols = grid.reshape(-1, coherence, streams, 1)
        scattered = correlate(complex_normal([len(symbols), 1, antennas, streams]))
        true = known = (scattered + math.sqrt(rice)) * math.sqrt((1 - error) / (rice + 1) / streams)
        if error:
            true = known + complex_normal(known.shape) * math.sqrt(error / streams)
        received = awgn((true @ symbols)[..., 0], noise)
        matrices = [known, covariance]
        if not broadcasts:
            matrices = [matrix.expand(*received.shape[:2], -1, -1) for matrix in matrices]
        found = detector(received, *matrices)
        return found.reshape(-1, length, streams, m).transpose(1, 2).reshape(-1, n)

    return llrs


link = mimo_link() if fields["system"] == "mimo-2d" else bpsk_llrs
encoder, decoders = ldpc_blocks() if fields["code.family"] == "nr-ldpc" else polar_blocks()


@torch.inference_mode()
def simulate(decoder: Block, batch: int, seconds: float) -> tuple[int, int, float]:
    frames, errors, started = 0, 0, time.process_time()
    while time.process_time() - started < seconds:
        payload = source([batch, k])
        errors += int((decoder(link(encoder(payload))) != payload).any(dim=1).sum())
        frames += batch
    return frames, errors, time.process_time() - started


def speed(settings: tuple[Block, int]) -> float:
    frames, _, seconds = simulate(*settings, 0.3)
    return frames / seconds


batches = {"sc": (256, 1024, 4096), "scl": (8, 32, 128), "bp": (32, 128, 512)}
if fields["system"] == "mimo-2d":
    batches["sc"] = (64, 256, 1024)
best = max(((d, batch) for d in decoders for batch in batches[fields["decoder.kind"]]), key=speed)
for line in sys.stdin:
    print(*simulate(*best, float(line)), flush=True)
