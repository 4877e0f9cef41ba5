"""What a decoder gives beside its decisions: its work, and the frames that it gives up."""

import numpy as np
import pytest

from simcore.channels.awgn_link import awgn_link
from simcore.codes.crc import NAMED_CRCS
from simcore.codes.parts import Extras
from simcore.codes.polar.codec import polar_codec
from simcore.codes.polar.decoders.sc import Sc
from simcore.codes.system import work_counters
from simcore.codes.transceiver import make_transceiver
from simcore.engine.tally import Counters
from simcore.figures import formatting
from simcore.interface import Chunk
from simcore.stats.intervals import ber_interval


class Trying:
    work_unit = "tries"


def noiseless_tally(extras, frames, words=1):
    codec = polar_codec(16, list(range(6, 16)), Sc(), NAMED_CRCS["crc6"])._replace(extras=extras)
    return awgn_link(make_transceiver(codec, words), 1e4, words, 4 * words)(Chunk(frames, b""))


@pytest.mark.parametrize("words", [1, 3])
def test_work_is_summed_over_the_codewords_of_the_frames_that_count(words):
    tally = noiseless_tally(Extras(work=np.arange(8) + 2**40), 11, words)

    assert (tally["work"], tally["work_words"]) == (words * (31 + 11 * 2**40), words * 11)
    assert "work" not in noiseless_tally(Extras(), 11, words)


def test_a_frame_that_is_given_up_fails_with_right_bits_and_is_never_undetected():
    tally = noiseless_tally(Extras(gave_up=np.arange(8) % 4 == 1), 11, words=2)

    assert (tally["frame_errors"], tally["bit_errors"], tally["undetected_errors"]) == (3, 0, 0)
    low, high = ber_interval(11, 3, tally["bits"], 0, 0)
    assert low == 0 < high < 1


def test_frames_that_were_stored_without_their_work_leave_the_mean_alone():
    counters, stored = Counters(work_counters(Trying())), {"frames": 1000}
    topped_up = counters.add(stored, {"frames": 8, "work": 20, "work_words": 8})

    assert counters.reported(stored) == {"mean_work": None, "work_unit": "tries"}
    assert counters.reported(topped_up)["mean_work"] == 2.5
    assert [formatting.count(mean) for mean in (None, 2.5)] == ["–", "2.50"]
