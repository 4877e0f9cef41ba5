"""Grids and top-ups."""

import pytest

import simcore
from polarweb.editor.forms.texts import texts_of
from polarweb.runs.models import Grid, MemberLimit, Run
from polarweb.workers.claim import claim
from polarweb.workers.leases import forget_node
from simcore.atlas.presets import all_presets
from tests.scenarios import awgn, counts, lattice, mimo, spatial, stbc
from tests.site.test_queue import perform_some, undisturbed
from tests.site.working import work_off

SIZES = [("code.n", "256, 512, 1024", "cross"), ("code.k", "128; 256; 512", "step")]
JOURNEY = [
    *SIZES,
    ("code.construction", "GA rca", "cross"),
    ("decoder.list_size", "1, 8, 32", "cross"),
]


def submit(client, fields, rows, address="/scenarios/new/"):
    texts = {path: text for path, text in texts_of(simcore.load(fields)).items() if text}
    paths, values, how = zip(*rows, strict=True)
    vary = {"vary-path": paths, "vary-values": values, "vary-how": how}
    return client.post(address, texts | vary | {"system": fields["system"], "action": "start"})


def names():
    return list(Run.objects.order_by("pk").values_list("name", flat=True))


def test_one_form_previews_and_makes_eighteen_runs_named_by_what_differs(signed_in):
    fields = awgn(decoder__kind="scl", stop__target_fer=1e-4)

    preview = submit(signed_in, fields, JOURNEY, "/scenarios/preview/")
    assert ("A grid of 18 runs" in preview.text, names()) == (True, [])
    page = signed_in.get(submit(signed_in, fields, JOURNEY).url)

    assert (len(names()), names()[4]) == (18, "n = 256, k = 128, RCA, L = 8")
    assert {run.facts["rate"] for run in Run.objects.all()} == {0.5}
    assert "polar-awgn: n and k × construction × list size" in page.text
    compared = signed_in.get("/compare/", {"grids": Grid.objects.get().pk}, follow=True)
    looks = [curve.look for curve in compared.context["comparison"].curves]
    assert [len(set(part)) for part in (looks, *zip(*looks, strict=True))] == [18, 3, 3, 2]


def test_invalid_and_repeated_combinations_are_listed(signed_in):
    rows = [
        ("code.n", "32, 128", "cross"),
        ("decoder.kind", "sc, scl", "cross"),
        ("decoder.list_size", "2, 4", "cross"),
    ]

    page = signed_in.get(submit(signed_in, awgn(), rows).url)

    assert names() == ["n = 128, SC", "n = 128, SCL, L = 2", "n = 128, SCL, L = 4"]
    assert page.text.count("do not fit in n = 32") == 4
    assert "n = 128, SC, L = 4</b>: It is the same as “n = 128, SC”" in page.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [("code.k", "1:1:100", ""), ("seed", "1:1:100", "")],
            "10,000 combinations. The limit is 1,000",
        ),
        ([("code.k", "1, two", "")], "code.k: 'two' is not a number"),
        ([("code.k", "", "")], "Give the values of code.k"),
        ([("", "1, 2", "")], "Choose the field"),
        ([("code.k", "1", ""), ("code.k", "2", "step")], "varied twice"),
        ([("code.n", "64, 128", ""), ("code.k", "32", "step")], "each needs as many values"),
        ([("decoder.list_size", "2, 4", "")], "has an effect only with decoder.kind"),
        ([("code.k", "200, 300", "")], "No combination is valid. k = 200: code.k"),
    ],
)
def test_a_faulty_grid_is_refused_and_keeps_what_was_typed(signed_in, rows, words):
    form = submit(signed_in, awgn(), rows).context["form"]

    assert words in form.vary_error
    assert ([row.values for row in form.vary], names()) == ([row[1] for row in rows], [])


def test_lists_flags_and_defaults_can_vary(signed_in):
    submit(signed_in, lattice(), [("code.k", "[1, 16], [2, 20]", "")])
    submit(
        signed_in,
        awgn(),
        [("code.systematic", "Yes, no", ""), ("code.design_snr_db", "default, 2.5", "")],
    )

    assert names()[:4] == [
        "k = [1, 16]",
        "k = [2, 20]",
        "systematic",
        "systematic, design snr db = 2.5",
    ]


def test_every_system_makes_a_grid(signed_in):
    presets = {p.system: p for p in all_presets().values() if not p.design_only}.values()

    for preset in presets:
        assert (
            submit(signed_in, preset.curves[0].to_dict(), [("seed", "1, 2", "")]).status_code == 302
        )

    assert names() == ["seed = 1", "seed = 2"] * len(presets)


def test_a_grid_is_steered_extended_topped_up_and_deleted_as_one(signed_in):
    address = submit(signed_in, awgn(), [("code.k", "32, 64", "")]).url

    def states():
        return set(Run.objects.values_list("state", flat=True))

    for action, state in {"pause": "paused", "cancel": "cancelled", "resume": "queued"}.items():
        signed_in.post(f"{address}{action}/")
        assert states() == {state}
    work_off()
    assert signed_in.get(f"{address}extend/").context["form"].vary[0].values == "32, 64"
    submit(signed_in, awgn(), [("code.k", "32, 48, 64", "")], f"{address}extend/")
    signed_in.post(f"{address}top-up/", {"add": "3"})
    work_off()

    assert [(run.name, run.points.count()) for run in Grid.objects.get().runs.order_by("cell")] == [
        (f"k = {k}", 2) for k in (32, 48, 64)
    ]
    signed_in.post(f"/delete/grid/{Grid.objects.get().pk}/")
    assert not signed_in.get("/runs/").context["rows"]
    assert len(signed_in.get("/deleted/").context["rows"]) == 1
    signed_in.post(f"/restore/grid/{Grid.objects.get().pk}/")
    assert [row.size for row in signed_in.get("/runs/").context["rows"]] == [3]


def test_staff_steer_a_grid_as_one_and_a_lone_run_goes_before_it(signed_in, admin_client, start):
    lone = start()
    submit(signed_in, awgn(), [("seed", "1:1:3", "")])
    grid = Grid.objects.get()
    assert claim("test/1").run_id == lone.pk

    admin_client.post("/queue/order/", {"order": "front", "grids": grid.pk})
    admin_client.post("/admin/runs/grid/", {"action": "pause", "_selected_action": grid.pk})

    assert set(grid.runs.values_list("priority", "state")) == {(1, "paused")}


def test_a_grid_beyond_a_member_s_limit_starts_nothing(api, user):
    MemberLimit.objects.create(member=user, most_runs=2)

    refusal = api("POST", "/grids", {"scenario": awgn(), "vary": [{"seed": [1, 2, 3]}]}, 409)

    assert ("this would make 3" in refusal["detail"], names(), Grid.objects.count()) == (
        True,
        [],
        0,
    )


@pytest.mark.parametrize("under_way", [False, True])
@pytest.mark.parametrize(
    "asked",
    [
        {"frame_errors": 1000, "points": [3, 5], "add": [3.25]},
        {"frame_errors": 300},
        {"max_frames": 50_001, "points": [7]},
        {"add": [0.5, 8]},
    ],
)
@pytest.mark.slow
def test_a_top_up_keeps_its_work_and_equals_a_fresh_run(api, start, asked, under_way):
    run = start(awgn(sweep__values=[1, 3, 5, 7], stop__max_frames=30_003))
    perform_some(9) if under_way else work_off()
    claim("test/lost")
    before = api("GET", f"/runs/{run.pk}")["points"]

    kept = api("POST", f"/runs/{run.pk}/top-up", asked)["points"]
    forget_node("test")
    after = work_off(Run.objects.get())

    assert all(new["frames"] >= 0.8 * old["frames"] for old, new in zip(before, kept, strict=False))
    assert (after["status"], counts(after["points"])) == ("done", undisturbed(after["scenario"]))
    assert after["points"][1]["frame_errors"] >= asked.get("frame_errors", 100)


def test_a_point_that_reached_its_errors_gets_the_budget_for_more(api, start):
    run = start(awgn(sweep__values=[3], stop__max_frames=10_000))
    work_off()

    api("POST", f"/runs/{run.pk}/top-up", {"frame_errors": 1000})

    assert work_off(Run.objects.get())["points"][0]["stop_reason"] == "frame-errors"


def test_a_lower_target_runs_the_points_that_were_skipped(signed_in, start):
    run = start(awgn(sweep__values=[3, 4, 5], stop__target_fer=0.1))
    work_off()

    idle = signed_in.post(f"/runs/{run.pk}/top-up/", {"frame_errors": "50"})
    signed_in.post(f"/runs/{run.pk}/top-up/", {"target_fer": "0,01"})

    assert "leave nothing more to simulate" in idle.text
    reasons = [point["stop_reason"] for point in work_off(Run.objects.get())["points"]]
    assert reasons == ["frame-errors", "frame-errors", "skipped"]


@pytest.mark.parametrize(
    "fields",
    [
        awgn(code__crc="crc6"),
        mimo(),
        mimo(code__scheme="1d", code__k=8),
        lattice(),
        spatial(),
        stbc(),
    ],
    ids=lambda fields: fields["system"],
)
def test_a_point_s_code_used_as_an_explicit_one_repeats_its_counts(signed_in, start, fields):
    run = start(fields)
    points = work_off(run)["points"]

    assert "Use as an explicit code" in signed_in.get(f"/runs/{run.pk}/codes/0/").text
    explicit = signed_in.get(f"/runs/{run.pk}/codes/0/use/").context["scenario"]

    assert explicit.code.construction == "explicit"
    assert counts(simcore.run(explicit)["points"]) == counts(points)
