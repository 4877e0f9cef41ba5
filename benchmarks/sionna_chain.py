"""Sionna's whole chain on one thread. Run with its Python, and a scenario by dotted path in JSON.

For each number of seconds on standard input, it prints frames, frame errors and CPU seconds.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import torch
from sionna.phy.channel import AWGN
from sionna.phy.fec import ldpc, polar
from sionna.phy.fec.polar.utils import generate_5g_ranking
from sionna.phy.mapping import BinarySource

torch.set_num_threads(1)
fields = json.loads(sys.argv[1])
n, k, (ebn0_db,) = fields["code.n"], fields["code.k"], fields["sweep.values"]
source, channel, noise = BinarySource(), AWGN(), n / k / 10 ** (ebn0_db / 10)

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


encoder, decoders = ldpc_blocks() if fields["code.family"] == "nr-ldpc" else polar_blocks()


@torch.inference_mode()
def simulate(decoder: Block, batch: int, seconds: float) -> tuple[int, int, float]:
    frames, errors, started = 0, 0, time.process_time()
    while time.process_time() - started < seconds:
        payload = source([batch, k])
        received = channel((2 * encoder(payload) - 1).to(torch.complex64), noise)
        errors += int((decoder(4 * received.real / noise) != payload).any(dim=1).sum())
        frames += batch
    return frames, errors, time.process_time() - started


def speed(settings: tuple[Block, int]) -> float:
    frames, _, seconds = simulate(*settings, 0.3)
    return frames / seconds


batches = {"sc": (256, 1024, 4096), "scl": (8, 32, 128), "bp": (32, 128, 512)}
best = max(((d, batch) for d in decoders for batch in batches[fields["decoder.kind"]]), key=speed)
for line in sys.stdin:
    print(*simulate(*best, float(line)), flush=True)
