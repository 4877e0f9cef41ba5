import pytest
import tomli_w
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

import simcore
from polarweb.editor.forms.scenario import ScenarioForm
from polarweb.editor.forms.texts import starting_texts, texts_of
from polarweb.runs.models import Run, SavedScenario
from simcore.atlas.presets import all_presets
from simcore.scenario.fields import flatten
from simcore.scenario.loading import read_scenario
from simcore.systems import all_systems, system_of
from tests.scenarios import REFUSED, awgn, mimo, stbc

NEW = "/scenarios/new/"


def typed(fields, **more):
    """What a user would send for this scenario."""
    return {path: str(value) for path, value in flatten(fields).items()} | more


@pytest.mark.parametrize("system", all_systems().values(), ids=all_systems())
def test_a_new_form_is_valid_and_every_field_has_help(system):
    form = ScenarioForm(system, starting_texts(system))

    assert form.is_valid(), form.errors
    assert all(field.help_text for field in form)


@pytest.mark.parametrize(
    "scenario",
    [
        *(curve for preset in all_presets().values() for curve in preset.curves),
        simcore.load(
            awgn(seed=2**63 - 1, stop__at=[{"x": 2, "max_frames": 9}], code__systematic=True)
        ),
        simcore.load(awgn(code__crc="0x3", code__crc_bits=2, stop__target_fer=1e-7)),
        simcore.load(awgn(code__construction="explicit", code__info_set=list(range(127, 63, -1)))),
        simcore.load(mimo(code__design_snr_db=0, sweep__values=[3, -0.125], stop__max_seconds=0.5)),
    ],
    ids=lambda scenario: scenario.name,
)
def test_a_scenario_comes_back_from_the_form_as_it_went_in(scenario):
    form = ScenarioForm(system_of(scenario), texts_of(scenario))

    assert form.is_valid(), form.errors
    assert form.scenario.sweep.points == scenario.sweep.points
    assert form.scenario.to_dict() | {"sweep": 0} == scenario.to_dict() | {"sweep": 0}


def test_start_queues_the_run_and_opens_it(signed_in):
    response = signed_in.post(NEW, typed(awgn(sweep__values="0:0,5:1", stop__max_frames="1e5")))

    run = Run.objects.get()
    assert response.url == run.get_absolute_url()
    assert (run.scenario.sweep.points, run.scenario.stop.max_frames) == ([0, 0.5, 1], 100_000)


@pytest.mark.parametrize(("fields", "field", "words"), REFUSED)
def test_a_bad_field_gets_its_message_and_all_input_is_kept(signed_in, fields, field, words):
    sent = typed(fields, name="My <b>name</b>")

    response = signed_in.post(NEW, sent)

    form = response.context["form"]
    assert list(form.errors) == [field]
    assert words in form.errors[field][0]
    assert all(form[path].value() == text for path, text in sent.items() if path != "system")
    assert 'value="My &lt;b&gt;name&lt;/b&gt;"' in response.text
    assert not Run.objects.exists()


@pytest.mark.parametrize("line", ["x = 2, max_frames = 0", "2 1000", "x = 2, frames = 5"])
def test_a_fault_in_a_list_of_tables_shows_at_its_input(signed_in, line):
    response = signed_in.post(NEW, typed(awgn(stop__at=line)))

    assert list(response.context["form"].errors) == ["stop.at"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 2} #\u2028" + "a." * 20_000 + "a = 1", "dotted parts"),
        ("x = 2\n" * 20_001, "more than 20,000"),
        (f"x = [{'1,' * 2**20}]", "2 MiB"),
    ],
    ids=["key", "lines", "length"],
)
def test_a_list_of_tables_has_the_limits_of_a_file(signed_in, text, words):
    response = signed_in.post(NEW, typed(awgn(stop__at=text)))

    assert words in response.context["form"].errors["stop.at"][0]


def test_the_preview_names_the_fields_that_apply_even_while_another_is_wrong(signed_in):
    def applicable(**changes):
        response = signed_in.post(reverse("editor:preview"), typed(mimo(code__k="x", **changes)))
        return set(response.context["validated"].applicable)

    usual, other = applicable(), applicable(code__scheme="1d", decoder__kind="scl", code__crc="0X7")

    assert usual - other == {"code.mapping"}
    assert other - usual == {
        "code.frame",
        "decoder.list_size",
        "decoder.crc_tries",
        "code.crc_bits",
    }


def test_the_preview_shows_the_rate_and_both_axes(signed_in):
    text = signed_in.post(reverse("editor:preview"), typed(awgn(sweep__values="1, 3"))).text

    assert all(part in text for part in ("0.500", "1.00 to 3.00 dB", "-2.01 to -0.01 dB"))


def test_a_hidden_field_is_not_read(signed_in):
    signed_in.post(NEW, typed(awgn(decoder__kind="sc", decoder__list_size="not a size")))

    assert Run.objects.get().definition == simcore.load(awgn()).to_dict()


def test_switching_system_keeps_what_was_changed(signed_in):
    texts = starting_texts(all_systems()["polar-awgn"]) | {"name": "Mine", "decoder.kind": "scl"}

    response = signed_in.post(NEW, texts | {"system": "polar-awgn", "switch": "mimo-2d"})

    form = response.context["form"]
    assert form.system.name == "mimo-2d"
    assert [form[path].value() for path in ("name", "decoder.kind", "code.k")] == [
        "Mine",
        "scl",
        "128",
    ]


def test_a_scenario_is_saved_changed_and_run(signed_in, user):
    address = signed_in.post(NEW, typed(awgn(), action="save")).url
    signed_in.post(address, typed(awgn(code__k=32), action="save"))
    saved = SavedScenario.objects.get()

    signed_in.post(reverse("runs:start-saved", args=[saved.pk]))

    assert (saved.team, saved.name) == (user.home_team(), "SC (128, 32), GA")
    assert saved.runs.get().definition == saved.definition
    assert signed_in.get(reverse("runs:scenarios")).context["scenarios"][0].run_count == 1


def test_the_form_writes_a_file_and_reads_one(signed_in):
    fields = mimo(name='a"; b\\/ü', code__scheme="1d", code__k=8)

    written = signed_in.post(NEW, typed(fields, action="download"))
    upload = SimpleUploadedFile("s.toml", written.text.encode("utf-16"))
    read = signed_in.post(NEW, typed(awgn(), action="read", file=upload))

    assert written["Content-Disposition"] == 'attachment; filename="a-bu.toml"'
    assert read_scenario(written.content).to_dict() == simcore.load(fields).to_dict()
    assert read.context["scenario"].to_dict() == simcore.load(fields).to_dict()


def test_a_refused_file_names_the_field_and_loses_nothing(signed_in):
    text = tomli_w.dumps(awgn(code__constructon="ga"))

    response = signed_in.post(NEW, typed(awgn(code__k=77), action="read", text=text))

    assert "code.constructon: Unknown field. Did you mean construction?" in response.text
    assert (response.context["file_text"], response.context["form"]["code.k"].value()) == (
        text,
        "77",
    )


def test_a_turbo_code_that_cannot_be_decoded_is_not_started_but_a_stored_one_opens(
    signed_in, api, start
):
    fields = stbc(code__scheme="turbo", code__construction=None, code__k=64)
    stored = start(stbc(code__scheme="turbo", code__construction=None, code__k=56))
    stored.define(simcore.load(fields))
    stored.save()
    form = ScenarioForm(all_systems()[fields["system"]], texts_of(simcore.load(fields)))

    refused = api("POST", "/runs", fields, 422)
    again = signed_in.post(f"/runs/{stored.pk}/again/", follow=True)

    assert all(
        "cannot be decoded" in str(message)
        for message in (refused, form.errors["code.k"], again.text)
    )
    assert (signed_in.get(f"/runs/{stored.pk}/").status_code, Run.objects.count()) == (200, 1)
