"""The parts that plain functions become. An instance's fields are the function's options."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from simcore.blocks.modem import Modem
from simcore.codes.parts import Decoder, Decoding, DesignChannel, LinearCode, Sizes
from simcore.codes.polar.construction import Construction, ConstructionAtSnr
from simcore.interface import OnProgress
from simcore.kernels.arrays import Array, Floats
from simcore.kernels.lazy import LazyModule
from simcore.mimo.detector import FrameShape, MimoDetector, filter_seconds
from simcore.modem.gray import MODULATIONS
from simcore.plugins.calling import numbers_from
from simcore.registry import Capability, Part
from simcore.scenario.errors import Problem

if TYPE_CHECKING:
    from simcore.kernels.binding import BoundKernel
    from simcore.mimo.arrival import Arrival
    from simcore.plugins import parts_kernels as kernels
else:
    kernels = LazyModule("simcore.plugins.parts_kernels")

_LARGEST_LLR = 1e20  # Decoders take only finite ones.


class FromFunction(Part):
    wrapped: ClassVar[Callable[..., Any]]
    options: ClassVar[tuple[str, ...]]

    def with_options(self) -> Callable[..., Any]:
        return partial(type(self).wrapped, **{name: getattr(self, name) for name in self.options})


class _EveryFamily(tuple[str, ...]):
    def __contains__(self, _: object) -> bool:
        return True


class FunctionDecoder(FromFunction, Decoder):
    families = _EveryFamily()
    capabilities = (Capability.DYNAMIC_FROZEN_BITS,)  # The function can read the code's fields.
    in_python = True

    def word_seconds(self, sizes: Sizes) -> float:
        return 1e-6 + 1e-8 * sizes.n * math.log2(sizes.n)

    def make(self, code: LinearCode) -> Decoding:
        return kernels.no_decoding(code.n)


class FunctionConstruction(FromFunction, Construction):
    def merits(self, n: int, count: int, channel: DesignChannel, progress: OnProgress) -> Floats:
        profile = channel.profile() if self.uses_profile else None
        snrs = [profile.snrs[profile.streams]] if profile else []
        # −∞ is kept for the positions that rate matching freezes.
        return np.nan_to_num(numbers_from(self.with_options(), (n,), "(n,)", n, count, *snrs))


class FunctionConstructionAtSnr(FunctionConstruction, ConstructionAtSnr):
    pass


class FunctionDetector(FromFunction, MimoDetector):
    in_python = True

    def frame_seconds(self, shape: FrameShape) -> float:
        return 2e-5 * shape.draws + 50 * filter_seconds(
            shape.streams, shape.draws, shape.time_length
        )

    def problems(self, shape: FrameShape) -> Iterator[Problem]:
        """Its time is only a guess, so no frame is refused for that."""
        yield from ()

    def make(self, arrival: "Arrival") -> "BoundKernel":
        function, (_, streams, m, lanes) = self.with_options(), arrival.llrs.shape
        modem = Modem(next(name for name, each in MODULATIONS.items() if each.bits == m))

        def detect() -> None:
            for draw, gains in enumerate(arrival.gains):
                times = slice(draw * arrival.coherence, (draw + 1) * arrival.coherence)
                received, llrs = _complex(arrival.received[times]), arrival.llrs[times]
                wanted = (lanes, len(llrs), streams * m), "(batch, T, S m)"
                found = numbers_from(function, *wanted, received, _complex(gains), modem)
                found = np.moveaxis(found.clip(-_LARGEST_LLR, _LARGEST_LLR), 0, -1)
                llrs[:] = found.reshape(llrs.shape)

        return kernels.calling_back(detect)


def _complex(lanes: Array) -> Array:
    """From (..., 2, 8) to (8, ...)."""
    return np.moveaxis(lanes[..., 0, :] + 1j * lanes[..., 1, :], -1, 0)
