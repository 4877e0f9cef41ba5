"""Why a run waits."""

from collections import Counter
from functools import cache, cached_property

from django.db.models import Count, QuerySet
from django.db.models.functions import Now

from polarweb.accounts.models import User
from polarweb.runs.models import ACTIVE, LEASE, Batch, MemberLimit, Run, State, Worker
from polarweb.runs.models.queues import results_versions
from polarweb.transient.models import StartingNode
from simcore.figures.formatting import counted
from simcore.plugins.sources import lacking


def leases_by_owner() -> Counter[int]:
    held = Batch.objects.filter(expires__isnull=False)
    return Counter(held.values_list("point__run__owner", flat=True))


def owners_at_limit(leases: Counter[int]) -> dict[int, int]:
    """The members who hold as many workers as they may, and how many that is."""
    limits = MemberLimit.objects.filter(member__in=leases).values_list("member", "most_workers")
    return {member: most for member, most in limits if most and leases[member] >= most}


def starting_nodes() -> QuerySet[StartingNode]:
    reported = Worker.objects.alive().values("node")
    return StartingNode.objects.filter(seen__gt=Now() - LEASE).exclude(name__in=reported)


class WaitReasons:
    """One look at the queues. It answers for any number of runs in a few queries."""

    def __init__(self) -> None:
        self._user = cache(lambda pk: User.objects.filter(pk=pk).first())

    def reason(self, run: Run) -> str:
        """Nothing if the run has ended, is being served, or was paused by its owner."""
        if run.state == State.PAUSED:
            return self.who_stopped(run)
        if not run.active:
            return ""
        if run.queue.paused:
            return f"Its queue, {run.queue}, is paused."
        if obstacle := self._lack_of_workers(run):
            return obstacle
        if run.state == State.RUNNING:
            return ""
        if most := self._at_limit.get(run.owner_id):
            return (
                f"Its owner may hold {counted(most, 'worker')} at once, and has reached that limit."
            )
        if run.pk in self._with_parked_design:
            return "Its design is long, and waits its turn: one worker stays free for short runs."
        rank = run.queue.priority, run.priority
        if ahead := sum(runs for *other, runs in self._ranks if tuple(other) > rank):
            return f"{counted(ahead, 'run')} ahead, with a higher priority."
        return "Waiting for a free worker."

    def who_stopped(self, run: Run) -> str:
        """Who paused or cancelled it, unless its owner did."""
        if run.copy_of or not run.stopped_by_id or run.stopped_by_id == run.owner_id:
            return ""
        if not (user := self._user(run.stopped_by_id)):
            return ""
        return f"It was {run.state} by {user}{', of the site’s staff' * user.is_staff}."

    def _lack_of_workers(self, run: Run) -> str:
        serving = [worker for worker in self._workers if worker.serves(run.queue)]
        # Workers report a system's own version, which is lower than a corrected scenario's.
        wanted = results_versions()[run.system] if run.may_be_current else run.results_version
        alike = [worker for worker in serving if worker.results_versions.get(run.system) == wanted]
        if any(not lacking(run.plugins, worker.plugins) for worker in alike):
            return ""
        if changed := run.changed_plugins:
            return f"The plug-in {changed[0]} has changed or gone since this run began."
        if not run.may_be_current:
            return "It began under a version whose counts differ. Restart it on this one."
        if any(not queues or run.queue.name in queues for queues in self._starting):
            return "Workers are starting."
        if alike:
            name = lacking(run.plugins, alike[0].plugins)[0]
            return (
                f"Its queue's workers lack the plug-in {name}, "
                "or have another source for it. Give them the site's, and start them again."
            )
        if serving:
            return "Its queue's workers have a version that would give different results."
        if self._workers:
            return f"No running worker serves its queue, {run.queue}."
        return "No worker is running."

    @cached_property
    def _workers(self) -> list[Worker]:
        return list(Worker.objects.alive())

    @cached_property
    def _starting(self) -> list[list[str]]:
        return list(starting_nodes().values_list("queues", flat=True))

    @cached_property
    def _at_limit(self) -> dict[int, int]:
        return owners_at_limit(leases_by_owner())

    @cached_property
    def _with_parked_design(self) -> set[int]:
        parked = Batch.objects.filter(long=True, expires=None)
        return set(parked.values_list("point__run", flat=True))

    @cached_property
    def _ranks(self) -> list[tuple[int, int, int]]:
        active = Run.objects.filter(state__in=ACTIVE, queue__paused=False)
        return list(active.values_list("queue__priority", "priority").annotate(Count("pk")))
