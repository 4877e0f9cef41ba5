"""What a code family and a decoder each declare. `registry` says how parts are offered."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from simcore.codes.polar.profile import Profile
from simcore.interface import Code, OnProgress
from simcore.kernels.arrays import Array, Floats
from simcore.registry import Capability, Part
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.codes.codec import Codec
    from simcore.codes.polar.code import PolarCode
    from simcore.kernels.binding import BoundKernel

MAX_LENGTH = 65536

Iterations = Annotated[int, Field(ge=1, le=100)]


class Sizes(NamedTuple):
    """Of one codeword."""

    n: int  # The bits that are sent.
    k: int  # The payload.
    crc_bits: int = 0


def no_profile() -> Profile:
    raise TypeError("This link has no profile. A part that needs one must declare so.")


class DesignChannel(NamedTuple):
    """What a design may ask of its link, at the design SNR. Each is found only when asked for."""

    # Of each position. It takes the frames to send, an `OnProgress`, and perhaps a `matching`.
    genie_costs: Callable[..., Floats]
    profile: Callable[[], Profile] = no_profile


@dataclass(frozen=True)
class LinearCode:
    """A designed code, as its decoder sees it."""

    n: int
    find_generator: Callable[[], Array]

    @cached_property
    def generator(self) -> Array:
        """(k, n) uint8. Every word that its rows span passes the CRC."""
        return self.find_generator()


class SoftOutput(NamedTuple):
    """Whoever wants it calls `run`, with no arguments, after the decoder's own."""

    llrs: Array  # (n, 8) float32: the code bits' posterior LLRs, the channel's included.
    run: "BoundKernel"


class Extras(NamedTuple):
    """What only some decoders give beside their decisions. Each run writes them anew."""

    soft: SoftOutput | None = None
    work: Array | None = None  # (8,) int64: each frame's, in the decoder's `work_unit`.
    gave_up: Array | None = None  # (8,) bool: such a frame fails, whatever its bits are.


class Decoding(NamedTuple):
    """A decoder at work on eight frames at once. `run` takes no arguments."""

    llrs: Array  # (n, 8) float32, ln P(0) / P(1), a frame in each lane. `run` may spoil them.
    codeword: Array  # What `run` decides, bit-sliced: bit f of byte i is frame f's bit i.
    run: "BoundKernel"
    extras: Extras = Extras()


class Decoder(Part):
    families: ClassVar[tuple[str, ...]] = ("polar",)
    needs_crc: ClassVar[str] = ""  # The reason, if it does.
    uses_snr: ClassVar[bool] = False  # Whether it needs the channel's, as `PolarCode.profile`.

    def for_family(self, family: str) -> "Decoder":
        """Itself, unless its name stands for another algorithm in that family."""
        return self

    @property
    def exact(self) -> bool:
        """Whether a design by simulation should follow the exact check node, and not min-sum."""
        return False

    @property
    def work_unit(self) -> str:
        """What `Extras.work` counts, such as "tries", if its work depends on the noise."""
        return ""

    def summary(self) -> str:
        """For a run's default name."""
        return self.name

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        if self.needs_crc and not sizes.crc_bits:
            way_out = "Choose a CRC, such as crc16, or another decoder."
            yield Problem("code.crc", f"{self.name} {self.needs_crc}, so it needs one. {way_out}")

    def design_problems(self, sets: Iterable[Array]) -> Iterator[Problem]:
        """With the information sets, as flags, that can be foreseen. `make` must check again."""
        yield from ()

    def dynamic_problems(self, source: str) -> Iterator[Problem]:
        """With a code that has dynamic frozen bits. `source` is what gives it them, if anything."""
        if source and (fault := self.cannot(Capability.DYNAMIC_FROZEN_BITS)):
            way_out = "Choose another decoder, such as scl."
            yield Problem("decoder.kind", f"{fault} This code has them, from {source}. {way_out}")

    def quantised(self, llrs: Array) -> Array | None:
        """The integers that it takes these float32 LLRs for, if it works in fixed point."""
        return None

    def word_seconds(self, sizes: Sizes) -> float:
        """A rough time to make and decode one codeword. Chunk sizes, and so counts, rest on it."""
        raise NotImplementedError

    def make(self, code: Any) -> Decoding:
        """`code` is a `LinearCode`, and for the polar family a `PolarCode`."""
        raise NotImplementedError


def why_not_in_kernels(part: type[Decoder]) -> str:
    """For a system whose kernels call the decoder in the middle of a frame."""
    return f"{part.name} is in Python, which this system cannot call." * part.in_python


class Family(Part):
    # The decoder of a family that offers no choice. Its fields stand in the table `decoder`.
    decoder: ClassVar[type[Decoder] | None] = None
    default_decoder: ClassVar[str] = "sc"  # While `decoder.kind` is empty.
    decoded_as: ClassVar[str] = ""  # Another family, if it takes that one's decoders.
    crc_tries: ClassVar[int | None] = None  # The default of a list decoder's field.
    has_information_set: ClassVar[bool] = False  # Under "info_set" in its design.

    @property
    def crc_length(self) -> int:
        return 0

    def sizes(self, n: int, k: int) -> Sizes:
        return Sizes(n, k, self.crc_length)

    def blocks(self, sizes: Sizes) -> list[Sizes]:
        """The words that its decoder sees for each that is sent. The last is the largest."""
        return [sizes]

    def mother_profile(self, sizes: Sizes, channel: Profile) -> Profile:
        """That of the last of its `blocks`, from that of the bits that are sent."""
        return channel

    def sent_positions(self, sizes: Sizes) -> Array | None:
        """The bit of its block that each sent bit is, unless they are reordered or repeated."""
        return None

    def message_positions(self, sizes: Sizes, design: Code) -> Array | None:
        """The position in its block of each bit of a message, unless that is the bit's own."""
        return None

    def crc_mask(self, sizes: Sizes) -> Array | None:
        """Bits that its encoder adds to the CRC of a message, and that its decoder takes out."""
        return None

    def polar_code(self, sizes: Sizes, design: Code) -> "PolarCode | None":
        """The last of its `blocks`, if that is a polar code."""
        return None

    def dynamic_source(self, sizes: Sizes) -> str:
        """What gives it dynamic frozen bits, if it has any."""
        return ""

    @property
    def beyond_plain(self) -> str:
        """What sets it apart from a whole code whose frozen bits are 0, if anything does."""
        return ""

    @property
    def uses_snr(self) -> bool:
        """Whether its design does."""
        return False

    def design_point(self, x: float) -> float:
        """Where on the sweep's axis the code for point `x` is designed."""
        return x

    def summary(self) -> str:
        """For a run's default name."""
        return self.label

    def why_not_length(self, length: int) -> str:
        """A sentence, if it has no code whose n is this, or a multiple of this."""
        return ""

    def problems(self, sizes: Sizes) -> Iterator[Problem]:
        yield from ()

    def corrections(self, sizes: Sizes, channel: Callable[[float], DesignChannel]) -> int:
        """How many corrections reached this design: see `System.results_version_of`."""
        return 0

    def design(self, sizes: Sizes, channel: DesignChannel, progress: OnProgress) -> Code:
        return {}

    def codec(
        self,
        sizes: Sizes,
        design: Code,
        decoder: Any,
        varying: bool = False,
        profile: Callable[[], Profile] = no_profile,
    ) -> "Codec":
        """With `varying`, the link may change the codec's `layout` before each frame.

        `profile` gives the channel at the point that is simulated.
        """
        raise NotImplementedError
