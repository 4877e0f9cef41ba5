"""The fields that change a polar code's length and its frozen bits, and their checks."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from simcore.codes.polar.construction import Construction
from simcore.codes.polar.dynamic import convolution_digits
from simcore.codes.polar.matching import MOST_5G_BITS, make_matching
from simcore.scenario.errors import Problem, echo
from simcore.scenario.fields import Shown
from simcore.scenario.table import why_not_power_of_two

LONGEST_CONVOLUTION = 32
_MATCHED = {"shorten": "shortened", "puncture": "punctured", "5g": "5G rate matching"}
_EXAMPLE = 'Give its digits as text, such as "1011011", or in octal, such as "0o133".'


def _read_convolution(given: Any) -> str | None:
    if given is None:
        return None
    text = given.strip().lower() if isinstance(given, str) else ""
    if not re.fullmatch(r"[01]+|0o[0-7]+", text):
        raise ValueError(f"{echo(given)} is not a convolution. {_EXAMPLE}")
    digits = convolution_digits(text)
    if digits[0] != "1":
        raise ValueError(f"{echo(given)} starts with 0. The first digit is c_0, and must be 1.")
    if len(digits) > LONGEST_CONVOLUTION:
        fault = f"This convolution has {len(digits):,} binary digits"
        raise ValueError(f"{fault}, and the limit is {LONGEST_CONVOLUTION}.")
    return text


RateMatching = Annotated[
    Literal["shorten", "puncture", "5g"] | None,
    Shown(
        blank="no rate matching",
        advanced=True,
        labels={"shorten": "Shorten", "puncture": "Puncture", "5g": "5G: as in TS 38.212"},
        helps={
            "shorten": "The last bits of the next longer code are made 0 and are not sent. This "
            "suits high rates.",
            "puncture": "The first bits of the next longer code are not sent, and the receiver "
            "does not know them. This suits low rates.",
            "5g": "The standard chooses a length of up to 1024, and then shortens, punctures or "
            "repeats it.",
        },
    ),
    Field(
        title="Rate matching",
        description="Rate matching gives a polar code a length that is not a power of two. "
        "Positions then count those of the whole code from which it starts.",
    ),
]
Convolution = Annotated[
    str | None,
    BeforeValidator(_read_convolution),
    Shown(blank="no convolution", advanced=True),
    Field(
        title="Convolution (PAC)",
        description="This makes a PAC code: the bits pass through this convolution before the "
        "polar transform. Give its digits, such as 1011011, or the same in octal, as 0o133. It "
        "is usually paired with the construction rm.",
    ),
]


def summary_words(rate_matching: str | None, convolution: str | None) -> list[str]:
    """For a run's default name."""
    words = [f"PAC {convolution}"] if convolution else []
    return words + ([_MATCHED[rate_matching]] if rate_matching else [])


def why_not_length(rate_matching: str | None, length: int) -> str:
    fault = "" if rate_matching else why_not_power_of_two(length)
    advice = "To keep it, set code.rate_matching, an advanced field, to shorten, puncture or 5g."
    return fault and f"{fault} {advice}"


def fitting_problems(
    rate_matching: str | None, construction: Construction, n: int, count: int, size_field: str
) -> Iterator[Problem]:
    """With placing `count` bits, which are at most n, in a code that sends n."""
    if rate_matching == "5g" and n > MOST_5G_BITS:
        fault = f"5G's rate matching sends up to {MOST_5G_BITS:,} bits, and n is {n:,}."
        yield Problem("code.rate_matching", f"{fault} Use shorten or puncture.")
        return
    frozen = make_matching(rate_matching, n, count).frozen
    if count > (room := int((~frozen).sum())):
        yield Problem(
            size_field,
            f"Payload and CRC are {count} bits, and 5G's rate matching leaves {room} positions "
            f"at n = {n}. Lower the payload, or use shorten or puncture.",
        )
    else:
        yield from [*construction.problems(len(frozen), count)] or construction.clashes(frozen)
