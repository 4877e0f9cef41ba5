"""Reading a point by a name that is known only at run time. A `rate` is a key of `RATES`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

FALSE_ALARM_RATE = "false_alarm_rate"


class Rate(NamedTuple):
    name: str  # Within a sentence.
    title: str  # Of an axis.
    key: str  # Of the count of frames that it rests on.
    counted: str  # What those are called.


RATES = {
    "fer": Rate("FER", "Frame error rate", "frame_errors", "errors"),
    "ber": Rate("BER", "Bit error rate", "frame_errors", "errors"),
    "undetected_rate": Rate(
        "undetected error rate", "Undetected error rate", "undetected_errors", "undetected errors"
    ),
    FALSE_ALARM_RATE: Rate("false alarm rate", "False alarm rate", "false_alarms", "false alarms"),
}


def own_rate(point: Mapping[str, Any]) -> str:
    """What its failed frames measure."""
    return FALSE_ALARM_RATE if FALSE_ALARM_RATE in point else "fer"


def rates_in(point: Mapping[str, Any]) -> list[str]:
    """Those that its run measures, whether or not it has frames yet."""
    return [own] if (own := own_rate(point)) != "fer" else [rate for rate in RATES if rate in point]


def labelled(point: Any) -> Any:
    """The engine takes false alarms for failed frames. No figure or file may show them as such."""
    if own_rate(point) == "fer":
        return point
    return point | dict.fromkeys(("frame_errors", "fer", "fer_low", "fer_high"))


def has_rate(point: Mapping[str, Any], rate: str) -> bool:
    """Whether that rate was measured, even if as 0."""
    return point.get(rate) is not None


def rate_of(point: Mapping[str, Any], rate: str) -> float:
    """It is 0 if the point has no errors, or no such rate."""
    return point.get(rate) or 0.0


def lower_limit(point: Mapping[str, Any], rate: str) -> float:
    """Of the rate's 95 % interval, or 0 if it has none."""
    return point.get(f"{rate}_low") or 0.0


def upper_limit(point: Mapping[str, Any], rate: str) -> float:
    """Of the rate's 95 % interval, or 0 if it has none."""
    return point.get(f"{rate}_high") or 0.0


def errors_of(point: Mapping[str, Any], rate: str) -> int:
    """The frames that the rate rests on. It is 0 for a point that was imported without counts."""
    return point.get(RATES[rate].key) or 0


def count_of(point: Mapping[str, Any], name: str) -> Any:
    """A count, or a list of counts, such as one of its system's `counters`."""
    return point[name]


def baseline_point(point: Any) -> Any:
    """A point that has a baseline, as if that had been its decoder."""
    return point | point["baseline"]
