"""Frames as files: NPZ for Python, MAT for MATLAB, and hexadecimal test vectors for hardware."""

import io
import json
from collections.abc import Iterator

import numpy as np

from simcore.blocks.frames import ARRAYS, Frames
from simcore.kernels.arrays import Array

VECTOR_KINDS = {"npz": "NumPy (.npz)", "mat": "MATLAB (.mat)", "hex": "Hexadecimal text (.hex)"}


def vector_file(frames: Frames, kind: str) -> bytes:
    if kind == "hex":
        return "".join(f"{line}\n" for line in _hex_lines(frames)).encode("ascii")
    file, arrays = io.BytesIO(), {name: getattr(frames, name) for name in ARRAYS}
    arrays |= {"x": frames.x, "scenario": json.dumps(frames.scenario)}
    if frames.quantised is not None:
        arrays["quantised"] = frames.quantised
    if kind == "npz":
        np.savez(file, **arrays)
    else:
        from scipy.io import savemat

        savemat(file, arrays, oned_as="column")
    return file.getvalue()


def _hex_lines(frames: Frames) -> Iterator[str]:
    llrs, form = frames.llrs.astype(">f4"), "8 digits each, as IEEE 754 single precision"
    if frames.quantised is not None:
        llrs, form = frames.quantised.astype(">i2"), "quantised, 4 digits each, in two's complement"
    k, n = frames.bits.shape[-1], frames.codewords.shape[-1]
    yield f"// Scenario: {json.dumps(frames.scenario)}"
    yield f"// SNR: {frames.x:g} dB. k = {k}, n = {n}. Each line is one codeword, with five fields:"
    yield "// the frame's number, the payload, the codeword, the LLRs and the decided payload."
    yield "// Bit 0 comes first, as the highest bit of the first digit. Zeros fill the last digit."
    yield f"// The LLRs are ln P(0) / P(1), in the codeword's order, {form}."
    for frame, number in enumerate(frames.numbers):
        arrays = frames.bits, frames.codewords, llrs, frames.decisions
        for bits, word, llr, decided in zip(
            *(np.atleast_2d(a[frame]) for a in arrays), strict=True
        ):
            yield f"{number:08x} {_hex(bits)} {_hex(word)} {llr.tobytes().hex()} {_hex(decided)}"


def _hex(bits: Array) -> str:
    return np.packbits(bits).tobytes().hex()[: -(-len(bits) // 4)]
