"""The scenario of `run(decoder=function)`: it decodes, and the decoder is its baseline."""

import hashlib
import inspect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from simcore.kernels.lazy import LazyModule
from simcore.plugins.calling import name_of
from simcore.plugins.stored import OWN_FUNCTION, Proxy, stand_in
from simcore.scenario.baseline import kind_of
from simcore.scenario.errors import ScenarioError, echo, refusal
from simcore.scenario.fields import flatten
from simcore.scenario.model import LONGEST_NAME, Scenario
from simcore.systems import system_of

if TYPE_CHECKING:
    from simcore.codes.fields import CodedScenario
    from simcore.plugins import decoding
else:
    decoding = LazyModule("simcore.plugins.decoding")


def with_own_decoder(scenario: Scenario, function: Callable[..., Any]) -> Scenario:
    """Its fields say so, and cannot be loaded: nothing takes its counts for the baseline's."""
    if not callable(function):
        raise TypeError(f"decoder: {echo(function)} is not a function of (llrs, codec).")
    if problem := scenario.why_no_llrs():
        raise ScenarioError([problem])
    coded, name = cast("CodedScenario", scenario), name_of(function)
    if problems := list(coded.function_problems()):
        raise ScenarioError(problems)
    if scenario.has_baseline:
        message = "The scenario’s decoder is the baseline of your function. Remove this table."
        raise refusal("baseline.kind", message)
    tables = scenario.to_dict()
    if "name" in scenario.automatic:
        tables["name"] = scenario.name.replace(coded.chosen_decoder.summary(), name, 1)[
            :LONGEST_NAME
        ]
    tables["baseline"] = {"kind": kind_of(scenario)} | tables["decoder"]
    tables["decoder"] = {"kind": OWN_FUNCTION, "function": name, "source": _hash_of(function)}
    own = stand_in(flatten(tables), scenario)
    own._system = Proxy(
        system_of(scenario),
        scenario,
        counters=lambda _: {},
        link=lambda _, code, x: decoding.FunctionLink(coded, code, x, function),
    )
    return own


def _hash_of(function: Any) -> str:
    """Of its own text, and a partial's arguments. It misses what the function calls or reads."""
    options = ""
    if isinstance(function, partial):
        function, options = function.func, repr((function.args, function.keywords))
    plain = getattr(function, "py_func", function)
    try:
        text = inspect.getsource(plain if inspect.isroutine(plain) else type(plain))
    except (OSError, TypeError):  # It was typed at a prompt, or is compiled.
        code = getattr(plain, "__code__", None)
        text = repr(code and (code.co_code, code.co_consts, code.co_names))
    return hashlib.sha256((text + options).encode()).hexdigest()[:16]
