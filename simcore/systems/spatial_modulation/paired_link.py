"""The link of a baseline that takes a 2-D frame whole while the decoder takes rows, or the reverse.

Left to itself, each would draw its payloads as words of its own shape, and then meet other noise.
So the baseline draws the decoder's words, and deals their bits to its own.
"""

import numpy as np

from simcore.codes.transceiver import Transceiver, make_sender, make_transceiver, send
from simcore.interface import Link
from simcore.kernels.arrays import Array
from simcore.kernels.binding import BoundKernel, bind, invoke
from simcore.kernels.jit import kernel
from simcore.kernels.simd.memory import scalars
from simcore.kernels.simd.random import new_stream
from simcore.systems.spatial_modulation.link import spatial_link, words_of
from simcore.systems.spatial_modulation.scenario import SpatialScenario
from simcore.systems.spatial_modulation.schemes import SpatialDesign


def paired_link(
    baseline: SpatialScenario, own: SpatialScenario, code: SpatialDesign, esn0: float
) -> Link:
    (layout, codec), (own_layout, own_codec) = words_of(baseline, code), words_of(own, code)
    ends = make_transceiver(codec, len(layout.places))
    source = make_sender(own_codec.layout, own_codec.encode, own_codec.llrs, len(own_layout.places))
    places = _payload_places(own, code, source), _payload_places(baseline, code, ends)
    sender = bind(_deal, source, ends, *places, codec.encode, later=(new_stream(b""), 0))
    return spatial_link(baseline, layout, esn0, ends._replace(sender=sender))


def _payload_places(scenario: SpatialScenario, code: SpatialDesign, ends: Transceiver) -> Array:
    """In `ends.messages` laid end to end, by user, then by time, and then by bit of the slot."""
    users, length = scenario.channel.users, ends.messages.shape[1]
    places = np.arange(ends.messages.size).reshape(users, -1, length)
    if scenario.decodes_rows:
        return places[:, :, code["info_time"]].mT.flatten()
    return places[:, 0, code["info_set"]].flatten()


@kernel
def _deal(
    source: Transceiver,
    ends: Transceiver,
    taken: Array,
    given: Array,
    encode: BoundKernel,
    stream: Array,
    word: int,
) -> None:
    if word == 0:
        for drawn in range(len(source.messages)):
            send(source, stream, drawn)
        read, written = scalars(source.messages, np.uint8), scalars(ends.messages, np.uint8)
        for i in range(len(taken)):
            written[given[i]] = read[taken[i]]
    invoke(encode, (ends.messages[word], ends.codewords[word]))
