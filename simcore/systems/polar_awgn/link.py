"""The whole chain over BPSK and AWGN."""

from simcore.channels.awgn import bpsk_llrs
from simcore.interface import Chunk, Link, Tally
from simcore.jit import kernel
from simcore.polar.codec import Codec, receive, send, take_tally
from simcore.polar.scoring import close_frames
from simcore.simd.memory import LANES, Array
from simcore.simd.random import new_stream


def awgn_link(codec: Codec, esn0: float, frame_bits: int) -> Link:
    def simulate(chunk: Chunk) -> Tally:
        _simulate(codec, new_stream(chunk.entropy), esn0, chunk.frames)
        return take_tally(codec, chunk.frames, frame_bits)

    return simulate


@kernel
def _simulate(codec: Codec, stream: Array, esn0: float, frames: int) -> None:
    for done in range(0, frames, LANES):
        for word in range(len(codec.codewords)):
            send(codec, stream, word)
            bpsk_llrs(stream, codec.codewords[word], esn0, codec.decoder.llrs)
            receive(codec, word)
        close_frames(codec.score, frames - done)
