"""All that the engine and the site know of a system."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import Any, Generic, NamedTuple, NotRequired, Protocol, TypedDict

from typing_extensions import TypeVar

from simcore.figures.panels import Panel, PositionGrid
from simcore.kernels.arrays import Array
from simcore.scenario.model import Scenario

S = TypeVar("S", bound=Scenario)


class Code(TypedDict, total=False):
    """A designed code, as data that JSON can hold. A system with more keys subclasses this."""

    info_set: list[int]  # The positions of payload and CRC, in rising order.


C = TypeVar("C", bound=Code, default=Code)


class Tally(TypedDict, total=False):
    """The counts of some frames. It is empty before the first.

    A link gives the first five keys, and those of its system's `counters`. To give these a type,
    subclass this.
    """

    frames: int
    frame_errors: int
    bits: int
    bit_errors: int
    bit_errors_squared: int  # The sum, over frames, of the square of each frame's bit errors.
    seconds: float  # The engine adds this.
    look: float  # And this, in a run that finds its own points: the rate over the first few frames.
    failed: Array  # The numbers of the failed frames in a chunk, if that asks for them.
    # Under importance sampling, a failed frame scores its weight.
    score: float
    score_squared: float
    largest_score: float


class Combine(Enum):
    """How the values of two chunks become one. Lists combine entry by entry."""

    SUM = auto()
    MAX = auto()
    FIRST = auto()  # It is alike in every chunk.


class Counter(NamedTuple):
    """A further number, or list of numbers, that a system tallies and each point reports."""

    label: str
    combine: Combine = Combine.SUM
    tally_key: str = ""  # If tallies hold it under another name than points do.
    # A mean is the sum under `tally_key`, over the tally's count of this name. It is None where
    # nothing was counted, and points name its `unit` under TALLY_KEY_unit.
    per: str = ""
    unit: str = ""
    rate: str = ""  # If points also give it per frame, under this name and with an interval.
    in_tables: bool = True


class Baseline(TypedDict):
    """What a second decoder made of a point's frames. A rate is None until there is one."""

    frame_errors: int
    bit_errors: int
    only_baseline: int  # Frames that it failed, and the point's own decoder did not.
    only_own: int
    fer: float | None
    fer_low: float | None
    fer_high: float | None
    ber: float | None
    ber_low: float | None
    ber_high: float | None
    ratio: float | None  # The point's FER over the baseline's. None also stands for infinity.
    ratio_low: float | None
    ratio_high: float | None


class Point(TypedDict):
    """A point's report. `simcore.points` reads its rates and its system's `counters` by name.

    In a point that was imported from a file, the counts that the file lacks are None.
    """

    x: float
    frames: int
    frame_errors: int
    bits: int
    bit_errors: int
    fer: float | None
    ber: float | None
    fer_low: float | None
    fer_high: float | None
    ber_low: float | None
    ber_high: float | None
    stop_reason: str | None
    seconds: float
    # An estimate by importance sampling has these.
    estimator: NotRequired[str]
    standard_error: NotRequired[float | None]
    largest_share: NotRequired[float | None]
    unsettled: NotRequired[bool]
    # A decoder whose work depends on the noise gives these.
    mean_work: NotRequired[float | None]  # For one codeword.
    work_unit: NotRequired[str]
    first_errors: NotRequired[list[int]]  # Of a diagnosed run: failed frames by position.
    baseline: NotRequired[Baseline]
    design: NotRequired[dict[str, Any]]  # For `curve_panels`, the short keys of `describe`.
    kind: NotRequired[str]  # The key of the overlay that stands in for its frame error rate.


class Chunk(NamedTuple):
    frames: int
    entropy: bytes  # 128 bytes that seed all of the chunk's random numbers.
    list_failed: bool = False  # Only a system whose scenarios have a `baseline` is asked to.


Link = Callable[[Chunk], Tally]


class GatheringLink(ABC):
    """A link that is quicker on many frames at once, as one with a decoder in NumPy is."""

    most_frames: int  # That are worth gathering.

    @abstractmethod
    def many(self, chunks: Sequence[Chunk]) -> list[Tally]: ...

    def __call__(self, chunk: Chunk) -> Tally:
        return self.many([chunk])[0]


class OnProgress(Protocol):
    """It may raise, to stop work that is no longer wanted."""

    def __call__(self, share: float, history: Sequence[float] = (), /) -> object:
        """`share` is done, from 0 to 1. A search also gives its best values so far."""


def unwatched(share: float, history: Sequence[float] = ()) -> None:
    """The `OnProgress` of work that nobody follows."""


def part_of(progress: OnProgress, part: int, parts: int) -> OnProgress:
    """For one of several equal parts of the work, counted from 0."""
    return lambda share, history=(): progress((part + share) / parts, history)


class Fact(NamedTuple):
    label: str
    value: float
    unit: str = ""
    pairing: str = ""  # Names a fair comparison of runs in which this is equal.
    cost: bool = False  # Something that people trade against SNR.


class Axis(NamedTuple):
    """A way to state the SNR. Two systems' curves share an axis only if `quantity` is equal."""

    quantity: str
    label: str  # Text in _{...} is a subscript.
    offset_db: float  # This axis, less the system's reference SNR.
    limit: str = ""  # The name of a bound that lies at 0 dB.


class Overlay(NamedTuple):
    """A key of `describe`, or of a point, that is drawn beside the frame error rate."""

    key: str
    label: str
    trials: int = 0  # If it is the share of so many random trials.


class Bound(NamedTuple):
    label: str  # Equal for scenarios whose bounds are.
    fer: Callable[[float], float]  # At a sweep value.


class System(ABC, Generic[S, C]):
    """Only `build`, `describe` and `link` may import numba, so that the site starts quickly."""

    name: str
    title: str
    description: str
    model: type[Scenario]
    results_version: int  # Rises whenever its scenarios' counts would change.
    corrections = 0  # How many changes since then reached only some: see `results_version_of`.
    lanes = 1  # Frames that the kernel simulates together.
    rank = 100  # Place in menus.
    fer_title = "Frame error rate"
    # The keys of a design that list positions, or a list of them for each level. A scenario takes
    # them back as `code.KEY`, if it has that field.
    position_keys: tuple[str, ...] = ("info_set",)
    paper = ""  # The citation for its presets' claims.
    our_choices = ""  # Where that paper is silent.

    @property
    def presets_folder(self) -> Path:
        return Path(inspect.getfile(type(self))).parent / "presets"

    def results_version_of(self, scenario: S) -> int:
        """Up to `corrections` higher, for a scenario whose counts one of those changed."""
        return self.results_version

    @abstractmethod
    def facts(self, scenario: S) -> dict[str, Fact]:
        """Values that need no kernel, such as `n`, `k` and `rate`."""

    @abstractmethod
    def axes(self, scenario: S) -> dict[str, Axis]:
        """An entry for each choice of `sweep.axis`, and any other that a curve converts to."""

    def counters(self, scenario: S) -> Mapping[str, Counter | str]:
        """By the name that points report. For a plain label, see `engine.tally`."""
        return {}

    def empty_tally(self, scenario: S) -> Mapping[str, object]:
        """What the counters that are lists read before any frame."""
        return {}

    def settled(self, scenario: S, code: C) -> dict[str, Any]:
        """By dotted path, fields that were left to the design. `facts` and `axes` may need them."""
        return {}

    @abstractmethod
    def frame_seconds(self, scenario: S) -> float:
        """A rough cost. It sets the chunk sizes, so changing it changes the counts."""

    @abstractmethod
    def code_key(self, scenario: S, x: float) -> str:
        """Points of one scenario with equal keys share one code."""

    @abstractmethod
    def build(self, scenario: S, x: float, progress: OnProgress) -> C:
        """Design the code."""

    @abstractmethod
    def describe(self, scenario: S, code: C, x: float, progress: OnProgress) -> dict[str, Any]:
        """The keys of `simcore design`."""

    @abstractmethod
    def link(self, scenario: S, code: C, x: float) -> Link:
        """A function that simulates chunks. It is used by one thread, and must accept 0 frames."""

    def baseline_link(self, scenario: S, own: S, code: C, x: float) -> Link:
        """The `link` of the baseline of `own`, which must send the very frames that `own` does."""
        return self.link(scenario, code, x)

    def panels(self, scenario: S, design: dict[str, Any]) -> list[Panel]:
        """Pictures of what `describe` gave for one point, whose sweep value is under "x"."""
        return []

    def count_panels(self, scenario: S, design: dict[str, Any], point: Point) -> list[Panel]:
        """Pictures of one point's lists of counts, which follow the first of its `panels`."""
        return []

    def curve_panels(self, scenario: S, points: list[Point]) -> list[Panel]:
        """Pictures of all the points, which come in rising order."""
        return []

    def draws(self, scenario: S) -> bool:
        """Whether `panels` or `curve_panels` will have anything, once a run has results."""
        cls = type(self)
        return cls.panels is not System.panels or cls.curve_panels is not System.curve_panels

    def overlays(self, scenario: S) -> list[Overlay]:
        return []

    def finite_length_limit(self, scenario: S) -> Bound | None:
        return None

    def finite_length_bounds(self, scenario: S) -> list[Bound]:
        """The meta-converse and the RCU bound, where they are known."""
        return []

    def least_snr(self, scenario: S, fer: float) -> float | None:
        """The sweep value at which the meta-converse reaches `fer`, if it is known and does."""
        return None

    def grid(self, scenario: S) -> PositionGrid | None:
        """Where to draw a code's positions, if it has any."""
        return None

    def positions(self, scenario: S, design: dict[str, Any]) -> list[int]:
        """Those on the `grid` that carry data."""
        return design["info_set"]

    def file(self, scenario: S, code: C, name: str) -> Iterator[str] | None:
        """The text of a download that a panel offers."""
        return None

    def reference_snr(self, scenario: S, x: float) -> float:
        """A value on the scenario's own axis, as the system's linear reference SNR."""
        return 10 ** ((x - self.axes(scenario)[scenario.sweep.axis].offset_db) / 10)
