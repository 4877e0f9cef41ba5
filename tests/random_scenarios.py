"""Small random scenarios. They follow the models' own fields, so a new part needs no entry here.

Each draw is aimed at one choice. Its other fields are random, and any that is refused is drawn
again, so a draw gives some refused scenarios on the way to one that is accepted.
"""

import operator
from functools import cache
from itertools import chain
from random import Random
from typing import NamedTuple

from simcore.scenario.errors import ScenarioError
from simcore.scenario.fields import Kind, all_fields, nest, table_fields
from simcore.scenario.loading import parse_scenario, startable
from simcore.systems import all_systems

_TRIES, _PATIENCE = 1000, 100
_LARGEST_DEFAULT = 15  # A whole number whose default is higher is always given, to save time.
_NEVER_DRAWN = "name", "system", "start", "stop", "max_seconds"  # Time would change the counts.
_INTEGERS, _NUMBERS = (0, 1, 2, 2, 3, 4, 4, 8), (0.0, 0.01, 0.1, 0.5, 0.9, 1.0, 2.0, 5.0)
_LIMITS = "ge", "gt", "le", "lt"
_BY_NAME = {
    "n": (4, 8, 16, 32, 32, 64, 64, 128, 128, 24, 45, 100, 108, 864),
    "k": (1, 2, 4, 7, 8, 12, 16, 20, 32, 32, 40, 48),
    "time_length": (1, 2, 4, 8, 8, 16, 16, 32, 3, 12, 27, 108),
    "crc": ("crc6", "crc6", "crc11", "crc16", "crc24c", "0x3"),
    "convolution": (None, None, "1011011", "0o13"),
    "qam": (2, 4, 4, 16),
    "max_visits": (200, 2000),
    "design_frames": (1, 50, 200),
    "channels": (1, 20, 50),
    "frame_errors": (1, 5, 20),
    "max_frames": (3, 40, 100, 200),
    "target_fer": (0.3, 0.1, 0.02),
    "step": (1.0, 2.5),
}


class Aim(NamedTuple):
    system: str
    path: str
    choice: object


class Draw(NamedTuple):
    refused: list[dict]
    accepted: dict | None  # None if no scenario with the aim's choice was found.


@cache
def covering_draws():
    """A few that have every system and part between them."""
    wanted = {}  # Each with the aims that would reach it.
    for name, system in all_systems().items():
        for spec in table_fields(system.model).values():
            for offer in spec.model.offers if spec.kind is Kind.TABLE else ():
                wanted.setdefault(offer.part, []).append(Aim(name, offer.path, offer.name))
    for name in all_systems():
        wanted[name] = [Aim(name, "system", name)]
    draws = []
    while wanted:
        random = Random(len(draws))
        aims = wanted.pop(min(wanted, key=lambda key: len(wanted[key])))
        draws.append(_drawn(random.choice(aims), random, [*chain(*wanted.values())]))
        scenario = parse_scenario(draws[-1].accepted)
        for reached in (scenario.system, *(part for _, part in scenario.chosen_parts())):
            wanted.pop(reached, None)
    return draws


@cache
def draw(number):
    """After the covering draws, each choice and flag of each system is the aim in turn."""
    if number < len(covering_draws()):
        return covering_draws()[number]
    return _drawn(_all_aims()[number % len(_all_aims())], Random(number))


@cache
def _all_aims():
    aims = [
        Aim(name, path, choice)
        for name, system in all_systems().items()
        for path, spec in all_fields(system.model).items()
        for choice in ([True] if spec.kind is Kind.FLAG else spec.choices)
    ]
    return Random(0).sample(aims, len(aims))


def _drawn(aim, random, welcome=()):
    """It takes the choices of the `welcome` aims too, unless they keep it from being accepted."""
    specs = all_fields(all_systems()[aim.system].model)
    values, refused = {"system": aim.system, aim.path: aim.choice}, {}
    again = free = [path for path in specs if path not in values]
    for tried in range(_TRIES):
        for path in again:
            liked = [other.choice for other in welcome if other[:2] == (aim.system, path)]
            if liked and random.random() > tried / _PATIENCE:
                values[path] = random.choice(liked)
            else:
                values[path] = _value(specs[path], values, random)
        fields = _applicable(specs, values)
        if aim.path not in fields:
            again = free
        elif not (faulty := _faulty(nest(fields))):
            return Draw([*refused.values()], nest(fields))
        else:
            refused.setdefault(faulty[0], nest(fields))
            again = _to_draw_again(faulty[0], free, random)
    return Draw([*refused.values()], None)


def _to_draw_again(faulty, free, random):
    """The way out may lie in another field than the one that is named."""
    named = [path for path in free if f"{faulty}.".startswith(f"{path}.")]
    return free if random.random() < 0.02 else named + random.sample(free, random.choice((0, 2)))


def _faulty(tables):
    try:
        scenario = startable(parse_scenario(tables))
    except ScenarioError as error:
        return [problem.field for problem in error.problems]
    return ["sweep.values"] * bool(scenario.why_no_frames() and scenario.why_no_design())


def _applicable(specs, values):
    """A field that is left out may take others with it."""
    given = {path: value for path, value in values.items() if value is not None}
    seen = {path: spec.default for path, spec in specs.items()} | given
    kept = {path: value for path, value in given.items() if specs[path].applies(seen)}
    return kept if kept == given else _applicable(specs, kept)


def _value(spec, values, random):
    """None leaves the field empty."""
    name = spec.path.rpartition(".")[2]
    is_large = spec.kind is Kind.INTEGER and (spec.default or 0) > _LARGEST_DEFAULT
    left_empty = 0.25 if name == "values" else 0.5
    if name in _NEVER_DRAWN or not (spec.required or is_large or random.random() > left_empty):
        return None
    if spec.kind is Kind.FLAG:
        return random.random() < 0.7
    if spec.kind is Kind.CHOICE or (spec.choices and random.random() < 0.5):
        return random.choice(spec.choices)
    if spec.kind is Kind.TEXT:
        return random.choice(_BY_NAME.get(name) or [*spec.shown.labels, None])
    if spec.kind in (Kind.INTEGER, Kind.NUMBER):
        usual = _BY_NAME.get(name, _NUMBERS if spec.kind is Kind.NUMBER else _INTEGERS)
        return random.choice([value for value in usual if _is_within(spec, value)] or usual)
    return _list(name, values, random)


def _is_within(spec, value):
    limits = ((name, getattr(mark, name, None)) for mark in spec.info.metadata for name in _LIMITS)
    return all(getattr(operator, name)(value, limit) for name, limit in limits if limit is not None)


def _list(name, values, random):
    """One that may fit the sizes drawn so far. It is None for a list that is not known here."""
    k, levels = values.get("code.k"), values.get("code.levels") or 2
    k = k if isinstance(k, int) else random.choice((4, 8))
    length = random.choice((4, 8, 16, 32, 64, 128))

    def positions(count):
        return random.sample(range(max(length, count)), count)

    match name:
        case "values":
            return random.sample((-12, -6, -2.5, 0, 1, 3, 6, 10, 16, 30), random.randint(1, 3))
        case "at":
            x = random.choice(values.get("sweep.values") or [0])
            return [{"x": x, "max_frames": 77, "always": random.random() < 0.5}]
        case "sequence":
            return random.sample(range(256), 256)
        case "labels":
            return positions(length * random.choice((1, 2)))
        case "info_set":
            return positions(k + random.choice((0, 0, 6, 11)))
        case "info_space" | "info_time":
            return positions(values.get(f"code.k_{name[5:]}") or random.choice((2, 4, 8)))
        case "info_sets":
            order = positions(length)
            return [order[:size] for size in sorted(random.choices(range(length + 1), k=levels))]
        case "k":
            return sorted(random.choices((0, 1, 5, 7, 11, 16, 21, 26, 36, 57), k=levels))
        case "level_k":
            cuts = sorted(random.choices(range(k + 1), k=random.choice((1, 3, 5, 7))))
            return [after - before for before, after in zip([0, *cuts], [*cuts, k], strict=True)]
        case "order":
            return random.choices((0, 1, 2), k=levels)
        case "gains":
            return random.choices((0.01, 0.5, 1, 4), k=values.get("channel.streams") or 1)
        case "alpha" | "beta":
            return [random.choices((-1, 0, 0.5, 1), k=2) for _ in range(random.randint(1, 3))]
    return None
