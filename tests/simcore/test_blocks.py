"""The blocks, on arrays as people bring them."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from scipy.special import logsumexp

import simcore
from tests.codecs import CodeTable, DecoderTable
from tests.plain.polar import PlainCodec

POLAR = {"n": 64, "k": 24, "construction": "5g", "crc": "crc6"}
CODECS = {
    "sc": (POLAR, None),
    "short": ({"n": 4, "k": 2, "construction": "5g"}, None),
    "systematic": (POLAR | {"systematic": True}, {"kind": "scl", "check_node": "exact"}),
    "adaptive": (POLAR, {"kind": "adaptive-scl"}),
    "turbo": ({"n": 101, "k": 40, "family": "lte-turbo"}, {"iterations": 3}),
}
ANY_CODEC = st.sampled_from(list(CODECS))
LEADING = arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=5)


@cache
def codec_named(name):
    return simcore.Codec(*CODECS[name])


def noisy(codec, shape, seed=1, spread=0.8):
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, (*shape, codec.k))
    sent = 1 - 2.0 * codec.encode(bits)
    return bits, 2 * (sent + spread * rng.normal(size=sent.shape)) / spread**2


def layouts(array):
    """The same values, lying in memory in each way that NumPy allows."""
    unaligned = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    unaligned[...] = array
    frozen = array.copy()
    frozen.flags.writeable = False
    return [
        np.asfortranarray(array),
        np.flip(np.flip(array).copy()),
        np.repeat(array, 3, axis=-1)[..., ::3],
        array.astype(array.dtype.newbyteorder()),
        unaligned,
        frozen,
    ]


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("kind", ["sc", "scl"])
def test_the_codec_agrees_with_the_plain_one(systematic, kind):
    codec = simcore.Codec(POLAR | {"systematic": systematic}, {"kind": kind})
    tables = CodeTable(24, "crc6", None, systematic), DecoderTable(kind)
    plain, (bits, llrs) = PlainCodec(*tables, 64, codec.info_set), noisy(codec, (203,), spread=1)

    assert (codec.encode(bits) == plain.encode(bits)).all()
    assert (codec.decode(llrs) == plain.read(plain.decode(llrs))[0]).all()
    assert 0 < (codec.decode(llrs) != bits).any(axis=1).sum() < 100


@given(ANY_CODEC, LEADING, st.sampled_from("?bBhIqefdg"))
@settings(max_examples=60)
def test_bits_of_any_shape_type_and_stride_come_back(name, shape, dtype):
    codec = codec_named(name)
    bits = np.random.default_rng(1).integers(0, 2, (*shape, codec.k)).astype(dtype)

    words = codec.encode(bits)

    assert (words.shape, words.dtype) == ((*shape, codec.n), np.uint8)
    assert all(np.array_equal(codec.encode(same), words) for same in layouts(bits))
    assert np.array_equal(codec.decode(4 - 8.0 * words), bits)


@given(ANY_CODEC, LEADING, st.sampled_from("bhqefdg"))
@settings(max_examples=60)
def test_llrs_of_any_shape_type_and_stride_decode_as_each_frame_does_alone(name, shape, dtype):
    codec = codec_named(name)
    llrs = noisy(codec, shape)[1].astype(dtype)
    before, frames = llrs.copy(), llrs.reshape(-1, codec.n).tolist()

    decided = codec.decode(llrs)

    assert (decided.shape, decided.dtype) == ((*shape, codec.k), np.uint8)
    assert decided.reshape(-1, codec.k).tolist() == [codec.decode(f).tolist() for f in frames]
    assert all(np.array_equal(codec.decode(same), decided) for same in layouts(llrs))
    assert np.array_equal(llrs, before)


@given(ANY_CODEC, st.data())
def test_any_array_gives_bits_or_a_value_error(name, data):
    codec = codec_named(name)
    dtype = data.draw(arrays.floating_dtypes() | arrays.scalar_dtypes() | arrays.array_dtypes())
    last = data.draw(st.sampled_from([codec.n, codec.n, codec.k, 0, 1, codec.n + 1]))
    array = data.draw(arrays.arrays(dtype, (*data.draw(LEADING), last)))

    for block in (codec.encode, codec.crc, codec.decode, lambda x: codec.decode_fully(x).bits):
        try:
            result = block(array)
        except ValueError:
            continue
        assert (result.shape[:-1], result.max(initial=0) <= 1) == (array.shape[:-1], True)


@pytest.mark.parametrize("name", CODECS)
@pytest.mark.parametrize("certain", [np.inf, 1e300, 3e38])
def test_certain_bits_only_help(name, certain):
    codec = codec_named(name)
    bits, llrs = noisy(codec, (400,), spread=1.1)
    sure = certain * (1 - 2.0 * codec.encode(bits))
    some = np.random.default_rng(2).random(llrs.shape) < 0.3

    def failures(llrs):
        return (codec.decode(llrs) != bits).any(axis=1).sum()

    assert failures(sure) == 0
    assert failures(np.where(some, sure, llrs)) < failures(llrs) / 1.5


def test_a_batch_of_several_pieces_has_each_frame_in_its_place():
    codec = codec_named("sc")
    bits, llrs = noisy(codec, (9001,), spread=0.2)
    llrs[5000] *= np.inf

    assert (codec.decode(llrs) == bits).all()
    llrs[9000, 3] = np.nan
    with pytest.raises(ValueError, match=r"llrs\[9000, 3\] is nan"):
        codec.decode(llrs)


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("encode", [0, 1, 0], r"shape \(3,\), but its last axis must have k = 2"),
        ("encode", 1, r"shape \(\)"),
        ("encode", [[0, 1], [2, 0]], r"bits\[1, 0\] is 2"),
        ("encode", [0, 256], "is 256"),
        ("encode", [-1, 1], "is -1"),
        ("encode", [0.5, 1], "is 0.5"),
        ("encode", [np.nan, 1], "is nan"),
        ("encode", "01", "must hold real numbers"),
        ("encode", [0, None], "must hold real numbers"),
        ("encode", [[0, 1], [0]], "rows of equal length"),
        ("decode", np.zeros((4, 3)), r"shape \(4, 3\)"),
        ("decode", [1j, 1, 1, 1], "must hold real numbers"),
        ("decode", [True] * 4, "hard decisions"),
        ("decode", np.ma.masked_less([1, 1, 1, -1], 0), "masked"),
    ],
)
def test_bad_input_is_named_with_its_value(method, given, message):
    with pytest.raises(ValueError, match=message):
        getattr(codec_named("short"), method)(given)


@pytest.mark.parametrize(
    ("code", "decoder", "field", "message"),
    [
        ({"n": 64, "k": 32}, None, "code.design_snr_db", "needs an SNR"),
        ({"n": 64, "k": 32, "design_snr_db": 500}, None, "code.design_snr_db", "too large"),
        (POLAR | {"design_snr_db": 2}, None, "code.design_snr_db", "Remove it"),
        (POLAR | {"k": 60}, None, "code.k", "do not fit"),
        (POLAR, {"kind": "scl", "list_size": 3}, "decoder.list_size", "power of two"),
        (POLAR, "scl", "decoder", "not a table"),
        (None, None, "code.n", "required"),
    ],
)
def test_a_codec_is_refused_as_its_scenario_is(code, decoder, field, message):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.Codec(code, decoder)

    assert message in dict(refused.value.problems)[field]


def test_a_codec_has_the_code_that_a_run_designs_at_that_snr():
    code = {"n": 256, "k": 100}
    scenario = {
        "system": "polar-awgn",
        "code": code,
        "sweep": {"axis": "ebn0_db", "values": [-3, 6]},
    }
    low, high = (design["info_set"] for design in simcore.design(scenario)["designs"])

    assert simcore.Codec(code, design_snr_db=-3).info_set == low != high
    assert simcore.Codec(code | {"design_snr_db": 6}).info_set == high


def test_the_verdict_is_that_of_the_crc():
    codec = codec_named("sc")
    bits, llrs = noisy(codec, (2000,), spread=1.0)

    found = codec.decode_fully(llrs)

    right = (found.bits == bits).all(axis=1)
    assert found.crc_ok[right].mean() > 0.9
    assert found.crc_ok[~right].mean() < 0.06
    assert codec_named("short").decode_fully([1, 1, 1, 1]).crc_ok is None


def test_threads_and_copies_decide_alike():
    codec = codec_named("adaptive")
    batches = [noisy(codec, (500,), seed)[1] for seed in range(16)]
    alone = [codec.decode(batch) for batch in batches]

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(codec.decode, batches)), alone)
    for other in (pickle.loads(pickle.dumps(codec)), copy.deepcopy(codec)):
        assert np.array_equal(other.decode(batches[0]), alone[0])


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam", "256qam"])
def test_the_demapper_sums_over_the_constellation(modulation):
    modem, rng = simcore.Modem(modulation), np.random.default_rng(1)
    bits = rng.integers(0, 2, (3, 7 * modem.bits))
    gain, noise = rng.normal(size=(2, 3, 7, 2)) @ [1, 1j]
    variance = rng.uniform(0.05, 1, 7)
    received = gain * modem.map(bits) + 0.2 * noise

    metrics = -(abs(received[..., None] - gain[..., None] * modem.points) ** 2) / variance[:, None]
    ones = np.arange(2**modem.bits) >> np.arange(modem.bits)[::-1, None] & 1 == 1
    exact = [logsumexp(metrics[..., ~one], -1) - logsumexp(metrics[..., one], -1) for one in ones]

    assert modem.demap(received, variance, gain) == pytest.approx(
        np.stack(exact, -1).reshape(bits.shape), rel=1e-3, abs=1e-3
    )
    assert np.array_equal(modem.demap(modem.map(bits), 1e-3) < 0, bits)


def test_the_mapper_follows_the_standard():
    b = np.random.default_rng(1).integers(0, 2, (50, 4))
    s = 1 - 2 * b.T
    standard = (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / np.sqrt(10)  # TS 38.211 §5.1.4

    assert simcore.Modem("16QAM").map(b.ravel()) == pytest.approx(standard)


def test_the_detector_is_the_mmse_filter():
    rng = np.random.default_rng(1)
    h, y = rng.normal(size=(11, 1, 5, 3, 2)) @ [1, 1j], rng.normal(size=(11, 4, 5, 2)) @ [1, 1j]
    m = np.linalg.inv(np.eye(3) + h.conj().mT @ h / 0.3)
    exact = 4 * (m @ h.conj().mT @ y[..., None] / 0.3)[..., 0].real / m.diagonal(0, -2, -1).real

    assert simcore.Detector().detect(y, h, 0.3) == pytest.approx(exact, rel=1e-3, abs=1e-3)


_NUMBERS = arrays.floating_dtypes() | arrays.complex_number_dtypes() | arrays.integer_dtypes()
_SMALL = arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=2)
_MILD = arrays.arrays(np.float64, _SMALL, elements=st.floats(0, 1e6))


@given(*[arrays.arrays(_NUMBERS, _SMALL) | _MILD] * 3)
@settings(max_examples=300)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_symbols_give_finite_llrs_or_a_value_error(received, gain, variance):
    modem, detector = simcore.Modem("16qam"), simcore.Detector()

    for block in (
        lambda: modem.demap(received, variance, gain),
        lambda: modem.map(received),
        lambda: detector.detect(received, gain, variance),
    ):
        try:
            result = block()
        except ValueError:
            continue
        assert np.isfinite(result).all()
