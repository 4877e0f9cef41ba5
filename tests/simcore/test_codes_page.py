"""The tables in docs/codes.md, against the scenarios that are accepted."""

from pathlib import Path

import pytest

import simcore
from simcore.codes.parts import Decoder, Family
from simcore.registry import parts_of
from simcore.scenario.errors import ScenarioError
from tests.scenarios import awgn, eigenmode, lattice, mimo, spatial, stbc

PAGE = (Path(__file__).parents[2] / "docs/codes.md").read_text()
GRID = {"channel__streams": 4, "code__time_length": 216, "code__k": 40}
# Each system, what a polar code needs in it, and what a code of 864 bits does.
SYSTEMS = [
    (awgn, {}, {"code__n": 864, "code__k": 40}),
    (mimo, {}, GRID),
    (eigenmode, {}, GRID),
    (spatial, {"decoder__kind": "sc"}, {}),
    (lattice, {"code__k": [6, 16]}, {}),
    (stbc, {}, {"code__construction": None}),
]
VALUES = {"code.rate_matching": "shorten", "code.convolution": "111", "decoder.llr_bits": 6}
NEEDS = {
    "adaptive-scl": {"code__crc": "crc6"},
    "sc-flip": {"code__crc": "crc6"},
    "ensemble": {"code__construction": "rm"},
    "osd": {"decoder__order": 1},
    "nr-pbch": {"code__k": 32},
    6: {"decoder__llr_step": 0.5},
}


def rows(header):
    lines = PAGE[PAGE.index(f"| {header} |") :].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


def accepted(fields):
    try:
        simcore.load(fields)
    except ScenarioError:
        return False
    return True


def with_part(part, system, polar, other):
    path, _, value = part.partition(" = ")
    value = value.strip('"') or VALUES.get(path, True)
    if value == "polar":
        return system(**polar)
    changes = (other if path == "code.family" else polar) | NEEDS.get(value, {})
    changes |= {path.replace(".", "__"): value}
    if system is lattice and value in ("osd", "bch"):
        changes |= {"code__k": [6, 16], "decoder__kind": "osd", "decoder__order": [1, 1]}
    return system(**changes)


@pytest.mark.parametrize("row", rows("part"), ids=lambda row: row[0])
def test_a_system_takes_the_parts_that_the_page_says(row):
    part, *cells = row

    found = [accepted(with_part(part, *system)) for system in SYSTEMS]

    assert found == [cell == "yes" for cell in cells]


@pytest.mark.parametrize("row", rows("decoder"), ids=lambda row: row[0])
def test_a_decoder_takes_the_codes_that_the_page_says(row):
    kind, *cells = row
    decoder = {"decoder__kind": kind} | NEEDS.get(kind, {})

    found = [
        not accepted(awgn(**decoder | {"code__crc": None})),
        accepted(awgn(code__convolution="111", **decoder)),
        accepted(eigenmode(code__design="instantaneous", **decoder | {"code__construction": None})),
        accepted(awgn(code__family="nr-ldpc", **decoder | {"code__construction": None})),
    ]

    assert found == [cell == "yes" for cell in cells]


def test_the_page_has_every_family_and_decoder():
    parts = {f'code.family = "{name}"' for name in parts_of(Family)}
    parts |= {f'decoder.kind = "{name}"' for name in parts_of(Decoder)}

    assert parts <= {row[0] for row in rows("part")}
    assert [row[0] for row in rows("decoder")] == list(parts_of(Decoder))
