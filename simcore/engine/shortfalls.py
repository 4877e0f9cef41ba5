"""In words, what a top-up was asked for and will not do."""

from collections.abc import Iterator, Sequence

from simcore.engine.plan import StopReason
from simcore.engine.required import budget_warnings
from simcore.engine.top_up import Asked, TopUp
from simcore.figures.formatting import target_rate

_MAX_LISTED = 8
_TITLES = {
    "frame_errors": "limit on frame errors",
    "max_frames": "frame budget",
    "max_seconds": "time budget",
}


def shortfalls(asked: Asked, top_up: TopUp) -> list[str]:
    return [*_of_limits(asked, top_up), *_of_points(asked, top_up), *_of_new(asked, top_up)]


def _of_limits(asked: Asked, top_up: TopUp) -> Iterator[str]:
    stop, target = top_up.scenario.stop, asked.limits.target_fer
    for name, title in _TITLES.items():
        value, now = getattr(asked.limits, name), getattr(stop, name)
        if value and now is None:
            yield f"It has no {title}, and a top-up does not set one."
        elif value and value < now:
            yield f"The {title} stays at {now:,}, since a top-up never lowers it."
    if target and stop.target_fer is None:
        yield "It has no target FER, so it runs every point."
    elif target and stop.target_fer and target > stop.target_fer:
        kept = target_rate(stop.target_fer)
        yield f"The target FER stays at {kept}, since a top-up only lowers it."
    elif top_up.retargeted:
        yield from (warning.message for warning in budget_warnings(top_up.scenario))


def _of_points(asked: Asked, top_up: TopUp) -> Iterator[str]:
    limits = asked.limits
    for_all = asked.chosen is None and bool(limits.frame_errors or limits.max_frames)

    def stopped(reason: StopReason, among_all: bool) -> str:
        idle = (x for x, state in top_up.progress.items() if state.stop_reason == reason)
        return _listed(
            [x for x in idle if x not in top_up.gaining and (among_all or x in asked.named)]
        )

    if xs := stopped(StopReason.FRAME_ERRORS, for_all and not top_up.gaining):
        yield f"At {xs} dB, the limit on frame errors is met already. Ask for more errors."
    if xs := stopped(StopReason.MAX_FRAMES, for_all):
        unknown = ", with too few errors to tell how many frames it would take"
        unknown *= bool(limits.frame_errors and not limits.max_frames)
        yield f"At {xs} dB, the frame budget is used up{unknown}. Give a higher budget."
    if xs := stopped(StopReason.MAX_SECONDS, for_all or bool(limits.max_seconds)):
        yield f"At {xs} dB, the time budget is used up. Give a higher one."
    if xs := stopped(StopReason.SKIPPED, for_all or bool(limits.target_fer)):
        yield (
            f"It still skips {xs} dB, since an earlier point is below the target FER. "
            "A point that you choose or add runs regardless."
        )


def _of_new(asked: Asked, top_up: TopUp) -> Iterator[str]:
    if asked.limits.frame_errors and not asked.limits.max_frames and top_up.first_run:
        yield (
            f"At {_listed(top_up.first_run)} dB there is no rate yet to set the frame budget by, "
            "so it may run out before the errors are reached."
        )


def _listed(xs: Sequence[float]) -> str:
    """
    >>> _listed([6, 4.5, 5]), _listed(range(20))
    ('4.5, 5 and 6', '20 points from 0 to 19')
    """
    words = [f"{x:.9g}" for x in sorted(xs)]
    if len(words) > _MAX_LISTED:
        return f"{len(words)} points from {words[0]} to {words[-1]}"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
