"""The field reference, and the conditions that it shares with the refusals."""

import re

import pytest

import simcore
from simcore.scenario.fields import all_fields
from simcore.scenario.reference import markdown, sections
from simcore.systems import all_systems
from tests.scenarios import awgn, lattice, spatial, stbc, turbo

FIXED = {"decoder__llr_bits": 5, "decoder__llr_step": 0.5, "decoder__internal_bits": 7}
# For each field that its system's model has in vain, the scenario that comes nearest to using it.
NEVER_APPLY = {
    ("spatial-modulation", "decoder.schedule"): spatial(
        decoder__kind="bp", decoder__schedule="flooding"
    ),
    ("spatial-modulation", "decoder.scale"): spatial(decoder__kind="bp", decoder__scale=0.5),
    ("spatial-modulation", "decoder.crc_tries"): spatial(decoder__kind="scl", decoder__crc_tries=2),
    ("lattice", "decoder.schedule"): lattice(decoder__kind="bp", decoder__schedule="flooding"),
    ("lattice", "decoder.scale"): lattice(decoder__kind="bp", decoder__scale=0.5),
    ("multilevel-stbc", "decoder.llr_bits"): stbc(**FIXED),
    ("multilevel-stbc", "decoder.llr_step"): stbc(**FIXED),
    ("multilevel-stbc", "decoder.internal_bits"): stbc(**FIXED),
}
NOT_TURBO = "code.family = polar, nr-pdcch, nr-pucch, nr-pbch or nr-ldpc"


def problems(scenario):
    with pytest.raises(simcore.ScenarioError) as refused:
        simcore.load(scenario)
    return dict(refused.value.problems)


def test_the_reference_lists_every_field_but_those_that_never_apply():
    listed = {title: {entry.path for entry in entries} for title, entries in sections().items()}

    unlisted = {
        (name, path)
        for name, system in all_systems().items()
        for path in all_fields(system.model).keys() - listed[name] - listed["Every system"]
        if path == "baseline.kind" or not path.startswith("baseline.")
    }

    assert unlisted == NEVER_APPLY.keys()


@pytest.mark.parametrize(("system", "path"), NEVER_APPLY)
def test_an_unlisted_field_is_refused_or_needs_one_that_is(system, path):
    (refused,) = problems(NEVER_APPLY[system, path])

    assert (system, refused) in NEVER_APPLY


def test_the_page_names_each_field_under_its_system_and_gives_each_help():
    page = markdown()
    texts = dict(re.findall(r"^## ([^\n]+)\n(.*?)(?=^## |\Z)", page, flags=re.M | re.S))

    for title, entries in sections().items():
        for entry in entries:
            assert f"`{entry.path}`" in texts[title]
            assert [text for text in (entry.help, *entry.choice_helps) if text not in page] == []
    assert page.count("SC decides each bit once") == 1


@pytest.mark.parametrize(
    ("path", "condition"),
    [
        ("decoder.kind", NOT_TURBO),
        ("decoder.list_size", "decoder.kind = scl, adaptive-scl or ensemble"),
        ("decoder.schedule", "decoder.kind = bp, and code.family = nr-ldpc"),
        ("decoder.iterations", "decoder.kind = scan or bp, or code.family = lte-turbo"),
        ("code.info_set", "code.construction = explicit"),
    ],
)
def test_a_condition_leaves_out_what_its_choice_implies(path, condition):
    (entry,) = (entry for entry in sections()["polar-awgn"] if entry.path == path)

    assert entry.condition == condition
    assert entry.meaning.endswith(f"It applies only with {condition}.")


@pytest.mark.parametrize(
    ("scenario", "needed"),
    [
        (awgn(decoder__flips=4), "decoder.kind = sc-flip"),
        (awgn(decoder__flips=4, **turbo(40)), f"decoder.kind = sc-flip, and {NOT_TURBO}"),
        (awgn(decoder__scale=0.5, decoder__kind="bp"), "code.family = nr-ldpc"),
        (
            awgn(decoder__schedule="flooding", **turbo(40)),
            "decoder.kind = bp, and code.family = nr-ldpc",
        ),
        (awgn(code__design_snr_db=1, **turbo(40)), "code.family = polar"),
    ],
)
def test_a_refusal_names_each_unmet_condition_once(scenario, needed):
    (message,) = problems(scenario).values()

    assert message == f"This has an effect only with {needed}. Remove it."
