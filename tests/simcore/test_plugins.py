"""Plug-ins are settled when a process starts, so one fresh process tries them all."""

import json
import shutil

import pytest

import simcore
from tests.simcore.test_package import ROOT, python

pytestmark = pytest.mark.slow

FILES = {
    "own.py": """
from typing import Literal
import simcore
from _shared import SIGN

@simcore.decoder_plugin
def same(llrs, codec, iterations: int = 500, check_node: Literal["mine", "exact"] = "mine",
         order: int = 1, taps: list[float] | None = None):
    assert (iterations, check_node, taps) == (500, "mine", None), "Other options."
    return codec.decode(SIGN * llrs)

@simcore.construction_plugin
def by_snr(n, count, snrs):
    return [snrs[i] * 2 ** i.bit_count() + i / 1e6 for i in range(n)]

@simcore.detector_plugin
def broken(received, channel, modem):
    raise KeyError("From a detector.")
""",
    "_shared.py": "SIGN = 1\n",
    "syntax.py": "def (\n",
    "random.py": "",
    "early.py": "import simcore\nsimcore.Codec({'n': 8, 'k': 4, 'construction': '5g'})",
    "taken.py": "import simcore\n@simcore.decoder_plugin\ndef scl(llrs, codec): ...",
    "takes_k.py": "import simcore\n@simcore.construction_plugin\ndef kay(n, count, k=1): ...",
    "retypes.py": "import simcore\n@simcore.decoder_plugin\ndef wordy(a, b, list_size='x'): ...",
    "untyped.py": "import simcore\n@simcore.decoder_plugin\ndef odd(a, b, table={}): ...",
}
TRIALS = """
import json, warnings, numpy as np, simcore
from tests.scenarios import *

def attempt(work):
    try:
        return work()
    except Exception as error:
        return f"{type(error).__name__}: {error}"

def errors(link, **fields):
    scenario = link(**fixed_frames(800), **fields)
    return attempt(lambda: simcore.run(scenario)["points"][0]["bit_errors"])

def loaded(fields):
    return attempt(lambda: simcore.load(fields).to_dict()["decoder"])

with warnings.catch_warnings(record=True) as caught:
    simcore.load(awgn())
QAM = {"channel__modulation": "16qam", "channel__coherence": 6, "code__construction": "5g"}
FIVE = {"n": 8, "k": 4, "construction": "5g"}
found = {
    "warnings": [str(each.message) for each in caught],
    "decoder": [errors(link, decoder__kind=k) for link in (awgn, mimo) for k in ("sc", "same")],
    "construction": [errors(awgn, code__construction=name) for name in ("pw", "beta-expansion")],
    "by snr": [errors(awgn, code__construction=name) for name in ("rm", "by-snr")],
    "detector": [errors(mimo, detector__kind=k, **QAM) for k in ("mmse", "regularised", "broken")],
    "blocks": [
        simcore.Codec(FIVE, {"kind": "same"}).decode([-np.inf] * 4 + [1] * 4).tolist(),
        simcore.Detector({"kind": "regularised"}).detect([0.5], [[1]], 2).tolist(),
    ],
    "options": [
        errors(awgn, decoder__kind="same", decoder__iterations=3),
        loaded(awgn(decoder__kind="same", decoder__taps="0.5, 1")),
        loaded(awgn(decoder__kind="bp")),
        loaded(awgn(decoder__kind="bp", decoder__iterations=500)),
        loaded(awgn(decoder__check_node="mine")),
        loaded(awgn(decoder__kind="osd")),
        loaded(awgn(code__construction="beta-expansion", code__beta=3)),
    ],
    "elsewhere": [loaded(link(decoder__kind="same")) for link in (spatial, lattice, stbc)],
    "result": simcore.run(awgn(decoder__kind="scl", baseline__kind="same")),
}
print(json.dumps(found))
"""
RESUME = """
import json, simcore, sys
result = json.loads(sys.argv[1])
try:
    print(simcore.run(result["scenario"], resume=result)["plugins"])
except simcore.ScenarioError as error:
    print(error)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    shutil.copy(ROOT / "docs/examples/plugins.py", folder)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    return json.loads(python("-c", TRIALS, SIMCORE_PLUGINS=str(folder)))


def test_functions_run_as_parts_and_as_blocks(found):
    sc, same, sc_on_array, same_on_array = found["decoder"]
    mmse, regularised, broken = found["detector"]

    assert (same, same_on_array) == (sc, sc_on_array)  # The first chunks have the same sizes.
    assert found["construction"][0] == found["construction"][1] > 0
    assert found["by snr"][0] == found["by snr"][1] > 0
    assert regularised == pytest.approx(mmse, rel=0.02)
    assert broken == "KeyError: 'From a detector.'"
    assert found["blocks"] == [[1, 0, 0, 0], [pytest.approx(1)]]
    assert all("decoder.kind: same" in refusal for refusal in found["elsewhere"])


def test_each_part_keeps_its_own_limits_on_a_field_that_it_shares(found):
    raised, own, bp, *refused = found["options"]

    assert raised == "AssertionError: Other options."
    assert own.items() >= {"iterations": 500, "check_node": "mine", "taps": [0.5, 1]}.items()
    assert (bp["iterations"], bp["check_node"]) == (20, "min-sum")
    assert [each.split(": ")[1] for each in refused] == [
        "decoder.iterations",
        "decoder.check_node",
        "decoder.order",
        "code.beta",
    ]


@pytest.mark.parametrize(
    "words",
    [
        ("syntax.py", "SyntaxError"),
        ("random.py", "another module named random"),
        ("early.py", "while it is imported"),
        ("scl", "has a part of that name"),
        ("kay", "code.k means something else"),
        ("wordy", "decoder.list_size means something else"),
        ("untyped.py", "The option table of odd"),
    ],
)
def test_a_broken_plugin_is_left_out_with_the_reason(found, words):
    assert [text for text in found["warnings"] if all(word in text for word in words)]


def test_a_result_resumes_only_with_the_same_source_and_opens_without_any(found, folder, tmp_path):
    def resumed(shared):
        copy = shutil.copytree(folder, tmp_path / "copy", dirs_exist_ok=True)
        (copy / "_shared.py").write_bytes(shared)
        return python("-B", "-c", RESUME, json.dumps(result), SIMCORE_PLUGINS=str(copy))

    result = found["result"]

    assert resumed(b"SIGN = 1\r\n").strip() == str(result["plugins"])
    assert "The source of the plug-in same has changed" in resumed(b"SIGN = 2\n")
    assert len([trace for trace in simcore.plot(result).data if trace.showlegend]) == 2
    with pytest.raises(simcore.ScenarioError, match=r"baseline\.kind"):
        simcore.run(result["scenario"])
