"""A code and its decoder as a block."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from simcore.blocks.checks import as_bits, first_fault, numbers, with_length
from simcore.blocks.tables import coded_scenario
from simcore.interface import Code, unwatched
from simcore.kernels.arrays import Array
from simcore.kernels.lazy import LazyModule, preparing
from simcore.plugins.calling import decided_by
from simcore.scenario.baseline import with_decoder
from simcore.scenario.loading import parse_scenario
from simcore.systems import system_of

if TYPE_CHECKING:
    from simcore.blocks import codec_kernels as kernels
    from simcore.codes.fields import CodedScenario
    from simcore.codes.system import CodedSystem
else:
    kernels = LazyModule("simcore.blocks.codec_kernels")

Table = Mapping[str, Any]


class Decoded(NamedTuple):
    """All that `Codec.decode_fully` finds. What a code or a decoder does not have is None.

    Attributes:
        bits: (..., k) uint8, the decided payloads.
        crc_ok: (...) bool, whether the decision passes the CRC.
        soft: (..., n) float32, the posterior LLRs of the code bits.
        work: (...) int64, such as the iterations or the tries that each frame took.
        gave_up: (...) bool, whether the decoder knows that it failed, which a run counts.

    >>> codec = Codec({"n": 32, "k": 4, "construction": "5g", "crc": "crc6"})
    >>> found = codec.decode_fully(1 - 2.0 * codec.encode([1, 0, 1, 1]))
    >>> found.bits.tolist(), bool(found.crc_ok), found.soft
    ([1, 0, 1, 1], True, None)
    """

    bits: Array
    crc_ok: Array | None = None
    soft: Array | None = None
    work: Array | None = None
    gave_up: Array | None = None


class Codec:
    """An encoder and a decoder for your own arrays. Several threads may use one at once.

    Args:
        code, decoder: the tables of those names in a `polar-awgn` scenario.
        design_snr_db: the Eb/N0 for a construction or a decoder that needs one. It may stand in
            `code` instead.

    Attributes:
        k, n: the bits of a payload and of a codeword.
        crc_bits: the length of the CRC, or 0.
        info_set: a polar code's positions of payload and CRC, in rising order. With rate
            matching they count in the mother code. Other codes have None.

    Raises:
        ScenarioError: naming each field at fault.

    The payload fills `info_set` in order, the other positions of u are 0, and x = u F^⊗m with no
    bit reversal. An LLR is ln P(0) / P(1), so a negative one speaks for a 1.

    >>> codec = Codec({"n": 8, "k": 4, "construction": "5g"}, {"kind": "scl", "list_size": 8})
    >>> codec.info_set
    [3, 5, 6, 7]
    >>> codec.encode([1, 0, 0, 0]).tolist()  # Row 3 of F^⊗3.
    [1, 1, 1, 1, 0, 0, 0, 0]
    >>> codec.decode([-2, -2, 0.5, -2, 2, 2, 2, 2]).tolist()  # The third bit arrives wrong.
    [1, 0, 0, 0]
    """

    def __init__(
        self, code: Table, decoder: Table | None = None, *, design_snr_db: float | None = None
    ) -> None:
        scenario = coded_scenario(code, decoder, design_snr_db)
        (x,) = scenario.sweep.points
        self._adopt(scenario, system_of(scenario).build(scenario, x, unwatched), x)

    @classmethod
    def _of_point(cls, scenario: "CodedScenario", design: Code, x: float) -> Self:
        codec = cls.__new__(cls)
        codec._adopt(scenario, design, x)
        return codec

    def _adopt(self, scenario: "CodedScenario", design: Code, x: float) -> None:
        self._scenario, self._design, self._x = scenario, design, x
        self._idle: list[kernels.Machine] = []
        self.n, self.k, self.crc_bits = scenario.sizes
        self.info_set = deepcopy(design.get("info_set"))
        # A plug-in's function gets a codec that decodes as the family does by default.
        self._function, self._plain = scenario.decoding_function, self
        if self._function:
            self._plain = self._of_point(with_decoder(scenario, {}), design, x)

    @property
    def code(self) -> dict[str, Any]:
        """The table, with its defaults filled in."""
        return self._scenario.to_dict()["code"]

    @property
    def decoder(self) -> dict[str, Any]:
        """The table, with its defaults filled in."""
        return self._scenario.to_dict()["decoder"]

    def encode(self, bits: ArrayLike) -> Array:
        """From payloads, (..., k) of 0 and 1, their codewords, (..., n) uint8.

        >>> Codec({"n": 4, "k": 1, "construction": "5g"}).encode([[0], [1]]).tolist()
        [[0, 0, 0, 0], [1, 1, 1, 1]]
        """
        return self._encoded(bits)[0]

    def crc(self, bits: ArrayLike) -> Array:
        """From payloads, (..., k), the CRCs that follow them, (..., crc_bits) uint8.

        >>> Codec({"n": 16, "k": 2, "construction": "5g", "crc": "crc6"}).crc([0, 1]).tolist()
        [1, 0, 0, 0, 0, 1]
        """
        crcs, mask = self._encoded(bits)[1], self._scenario.family.crc_mask(self._scenario.sizes)
        return crcs if mask is None else crcs ^ mask.astype(np.uint8)

    def decode(self, llrs: ArrayLike) -> Array:
        """From LLRs, (..., n), the decided payloads, (..., k) uint8. An infinite LLR is certain.

        >>> Codec({"n": 4, "k": 1, "construction": "5g"}).decode([9, 9, 9, -np.inf]).tolist()
        [1]
        """
        return self._decoded(llrs, fully=False).bits

    def decode_fully(self, llrs: ArrayLike) -> Decoded:
        """`decode`, with the CRC's verdict, the soft output and the work: see `Decoded`.

        >>> codec = Codec({"n": 16, "k": 2, "construction": "5g", "crc": "crc6"})
        >>> codec.decode_fully([[1] * 16, [-1] * 16]).crc_ok.tolist()
        [True, False]
        """
        return self._decoded(llrs, fully=True)

    def __repr__(self) -> str:
        return f"<simcore.Codec: {self._scenario.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Machine code stays in its process, so a copy makes its own."""
        return _restored, (self._scenario.to_dict(), self._design, self._x)

    def _encoded(self, bits: ArrayLike) -> list[Array]:
        payloads = with_length("bits", as_bits("bits", bits), "k", self.k)
        with self._machine() as machine:
            found = machine.encode(payloads.reshape(-1, self.k))
        return [_like(payloads, rows) for rows in found]

    def _decoded(self, llrs: ArrayLike, fully: bool) -> Decoded:
        given = with_length("llrs", numbers("llrs", llrs), "n", self.n)
        if given.dtype == bool:
            raise ValueError("llrs holds true and false. For hard decisions, pass 1 − 2.0 * bits.")
        try:
            found = self._decoded_rows(given.reshape(-1, self.n), fully)
        except kernels.NotANumber:
            raise first_fault("llrs", given, np.isnan(given), "Give 0 if unknown.") from None
        if not self.crc_bits:
            found.pop("crc_ok", None)
        return Decoded(**{name: _like(given, rows) for name, rows in found.items()})

    def _decoded_rows(self, llrs: Array, fully: bool) -> dict[str, Array]:
        if self._function:
            return {"bits": decided_by(self._function, kernels.made_finite(llrs), self._plain)}
        with self._machine() as machine:
            return machine.decode(llrs, fully)

    @contextmanager
    def _machine(self) -> Iterator["kernels.Machine"]:
        """One that no other thread is using."""
        try:
            machine = self._idle.pop()
        except IndexError:
            system = cast("CodedSystem[Any]", system_of(self._scenario))
            with preparing:
                machine = kernels.Machine(system.codec(self._scenario, self._design, self._x))
        yield machine
        self._idle.append(machine)


def _like(given: Array, rows: Array) -> Array:
    """With the leading shape of what was given."""
    return rows.reshape(given.shape[:-1] + rows.shape[1:])


def _restored(tables: Table, design: Code, x: float) -> Codec:
    return Codec._of_point(cast("CodedScenario", parse_scenario(tables)), design, x)
