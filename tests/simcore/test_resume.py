import json

import pytest

import simcore
from simcore.engine import local
from tests.scenarios import awgn, counts, lattice

SWEEP = {"sweep__values": [1, 4, 6]}


@pytest.mark.parametrize("make", [awgn, lattice])
@pytest.mark.parametrize(
    "limits",
    [
        {"stop__max_frames": 3001},
        {"stop__max_frames": 50_000, "stop__frame_errors": 400},
        {"stop__max_frames": 500, "stop__frame_errors": 10},
        {"stop__max_frames": 3001, "stop__target_fer": 0.05},
    ],
)
def test_a_resumed_run_equals_a_fresh_one(make, limits):
    earlier = json.loads(json.dumps(simcore.run(make(stop__max_frames=3001, **SWEEP))))

    resumed, fresh = (simcore.run(make(**SWEEP, **limits), resume=r) for r in (earlier, None))

    assert (counts(resumed["points"]), resumed["resume"]) == (
        counts(fresh["points"]),
        fresh["resume"],
    )


def test_a_resumed_run_simulates_only_new_chunks(monkeypatch):
    earlier, firsts, simulate = simcore.run(awgn()), [], local.simulate_batch

    def noting(plan, code, chunks, *rest):
        firsts.append(chunks.start)
        return simulate(plan, code, chunks, *rest)

    monkeypatch.setattr(local, "simulate_batch", noting)
    simcore.run(awgn(stop__frame_errors=500), resume=earlier)

    assert min(firsts) == earlier["resume"]["points"][0]["chunks"] > 0


def test_another_link_version_or_changed_counts_are_not_resumed():
    earlier = simcore.run(awgn())

    with pytest.raises(simcore.ScenarioError, match="seed: The earlier result had another"):
        simcore.run(awgn(seed=2), resume=earlier)
    earlier["resume"]["points"][0]["folded"]["frames"] += 1
    with pytest.raises(simcore.ScenarioError, match="have been changed"):
        simcore.run(awgn(), resume=earlier)
    earlier["resume"]["results_version"] = 0
    with pytest.raises(simcore.ScenarioError, match="results version 0"):
        simcore.run(awgn(), resume=earlier)
