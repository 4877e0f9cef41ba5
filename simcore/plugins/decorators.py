"""The decorators that make a part of a plain function."""

import inspect
import re
from collections.abc import Callable
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic import Field, create_model
from pydantic.fields import FieldInfo

from simcore.plugins import parts
from simcore.plugins.loading import FOLDER_VARIABLE, leave_out
from simcore.registry import is_settled, register
from simcore.scenario.fields import PLAIN_TYPES

F = TypeVar("F", bound=Callable[..., Any])

_TYPES = "bool, int, float, str, a Literal of texts, list[int] or list[float]"


def decoder_plugin(function: F) -> F:
    """Offer a function as a `decoder.kind`. It is named as the function is, with - for _.

    The function takes LLRs, (batch, n) float32, and the `Codec`, and returns the payloads,
    (batch, k). Each further parameter has a type and a default, and becomes a field of the table
    `decoder`. The docstring's first paragraph is the help in the form.

    >>> @decoder_plugin
    ... def hard_decisions(llrs, codec, threshold: float = 0.0):
    ...     '''Reads a systematic code's payload from the signs.'''
    ...     return llrs[:, codec.info_set[: codec.k]] < threshold
    >>> import simcore
    >>> codec = simcore.Codec({"n": 4, "k": 2, "construction": "5g", "systematic": True})
    >>> hard_decisions(1 - 2.0 * codec.encode([[0, 1]]), codec).tolist()
    [[False, True]]
    """
    _offer(_part_from(function, {2: parts.FunctionDecoder}))
    return function


def construction_plugin(function: F) -> F:
    """Offer a function as a `code.construction`. Its name and options are as for a decoder.

    The function takes the length n and the `count` of positions to choose. It returns (n,) numbers,
    and the positions with the highest carry the data. A third parameter with no default gets the
    linear Es/N0 of each code bit, (n,), and gives the construction a `design_snr_db`.

    >>> @construction_plugin
    ... def row_weight(n, count):
    ...     return [position.bit_count() for position in range(n)]
    >>> row_weight(4, 3)
    [0, 1, 1, 2]
    """
    kinds = {2: parts.FunctionConstruction, 3: parts.FunctionConstructionAtSnr}
    _offer(_part_from(function, kinds))
    return function


def detector_plugin(function: F) -> F:
    """Offer a function as a `detector.kind` of `mimo-2d`, named as a decoder is.

    The function takes `received`, (batch, T, S), `channel`, (batch, S, S), and the `Modem`. It
    returns the LLRs, (batch, T, S m), of the symbols x in received = channel x + CN(0, I). The
    channel is the triangle R of H = QR, which holds all that a receiver can know of H. The
    function is called for each draw of the channel, with the T symbols that meet it.

    >>> @detector_plugin
    ... def matched_filter(received, channel, modem):
    ...     return 4 * (received @ channel.conj()).real
    >>> import numpy as np
    >>> matched_filter(np.array([[[0.5 + 1j]]]), np.ones((1, 1, 1)), None).tolist()
    [[[2.0]]]
    """
    _offer(_part_from(function, {3: parts.FunctionDetector}))
    return function


def _offer(part: type[parts.FromFunction]) -> None:
    if not is_settled():
        register(part)
    else:
        leave_out(
            part.name,
            f"It comes after the first scenario. Put its file in the folder {FOLDER_VARIABLE}, and "
            "start Python again. A decoder can also be passed to run(decoder=...) at any time.",
        )


def _part_from(function: Any, kinds: dict[int, Any]) -> type[parts.FromFunction]:
    """`kinds` are by the number of parameters that have no default."""
    plain = getattr(function, "py_func", function)  # numba keeps it there.
    if not inspect.isfunction(plain):
        raise TypeError("This decorator takes no arguments. Put it on a function.")
    name = plain.__name__.lower().replace("_", "-")
    if not re.fullmatch(r"[a-z][a-z0-9-]{0,39}", name) or name == "python":
        raise TypeError(f"Rename {plain.__name__}: use up to 40 plain letters, digits and _.")
    parameters = inspect.signature(plain).parameters.values()
    options = [each for each in parameters if each.default is not each.empty]
    if (needed := len(parameters) - len(options)) not in kinds:
        raise TypeError(
            f"{plain.__name__} has {needed} parameters with no default, and must have "
            f"{' or '.join(map(str, kinds))}. Give each option a default."
        )
    fields: dict[str, Any] = {each.name: _field(plain, each, kinds[needed]) for each in options}
    base = kinds[needed]
    model = create_model(plain.__name__, __base__=base, __module__=plain.__module__, **fields)
    part = cast(Any, model)
    about = " ".join((inspect.getdoc(plain) or "").partition("\n\n")[0].split())
    part.name, part.label, part.help = name, f"{name} (plug-in)", about or "This is a plug-in."
    part.wrapped, part.options = staticmethod(function), tuple(fields)
    part.capabilities = base.capabilities
    return part


def _field(function: Any, option: inspect.Parameter, kind: Any) -> tuple[Any, Any]:
    where = f"The option {option.name} of {function.__name__}"
    taken = hasattr(kind, option.name) or option.name in {*kind.model_fields, *_SET_LATER}
    if taken or not re.fullmatch(r"(?!model_)[a-z][a-z0-9_]*", option.name):
        raise TypeError(f"{where} needs another name, in lower case.")
    hint = _hint_of(function, option)
    if not _is_plain(hint):
        raise TypeError(f"{where} must have one of these types: {_TYPES}.")
    info = FieldInfo.from_annotated_attribute(hint, option.default)
    described = info.description or f"This is an option of the plug-in {function.__name__}."
    field = Field(info.default, title=info.title, description=described)
    return (Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation), field


_SET_LATER = ("name", "label", "help", "wrapped", "options")


def _hint_of(function: Any, option: inspect.Parameter) -> Any:
    """Only this one is evaluated: those of the arrays may name what was imported for mypy alone."""
    if option.annotation is option.empty:
        return type(option.default)
    holder = type("Holder", (), {"__annotations__": {"hint": option.annotation}})
    return get_type_hints(holder, function.__globals__, {}, include_extras=True)["hint"]


def _is_plain(hint: Any) -> bool:
    origin, inner = get_origin(hint), [part for part in get_args(hint) if part is not NoneType]
    if origin is Annotated or (origin in (Union, UnionType) and len(inner) == 1):
        return _is_plain(inner[0])
    if origin is Literal:
        return all(isinstance(word, str) and word == word.strip().lower() for word in inner)
    return hint in PLAIN_TYPES
