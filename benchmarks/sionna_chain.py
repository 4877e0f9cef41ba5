"""Sionna's whole chain on one thread. Run with its Python: n, k, list size and Eb/N0 in dB.

For each number of seconds on standard input, it prints frames, frame errors and CPU seconds.
"""

import sys
import time

import torch
from sionna.phy.channel import AWGN
from sionna.phy.fec.polar import PolarEncoder, PolarSCDecoder, PolarSCLDecoder
from sionna.phy.fec.polar.utils import generate_5g_ranking
from sionna.phy.mapping import BinarySource

torch.set_num_threads(1)
n, k, paths, ebn0_db = *map(int, sys.argv[1:4]), float(sys.argv[4])
frozen, _ = generate_5g_ranking(k, n)
source, encoder, channel = BinarySource(), PolarEncoder(frozen, n), AWGN()
decoder = PolarSCDecoder(frozen, n) if paths == 1 else PolarSCLDecoder(frozen, n, list_size=paths)
noise = n / k / 10 ** (ebn0_db / 10)


@torch.inference_mode()
def simulate(batch: int, seconds: float) -> tuple[int, int, float]:
    frames, errors, started = 0, 0, time.process_time()
    while time.process_time() - started < seconds:
        payload = source([batch, k])
        received = channel((2 * encoder(payload) - 1).to(torch.complex64), noise)
        errors += int((decoder(4 * received.real / noise) != payload).any(dim=1).sum())
        frames += batch
    return frames, errors, time.process_time() - started


trials = {
    batch: simulate(batch, 0.3) for batch in ((256, 1024, 4096) if paths == 1 else (8, 32, 128))
}
best = max(trials, key=lambda batch: trials[batch][0] / trials[batch][2])
for line in sys.stdin:
    print(*simulate(best, float(line)), flush=True)
