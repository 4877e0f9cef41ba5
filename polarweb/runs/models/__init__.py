from polarweb.runs.models.audit import AuditEvent
from polarweb.runs.models.points import OPEN_REASONS, Batch, Description, Design, Point
from polarweb.runs.models.queues import LEASE, MemberLimit, Queue, Usage, Worker
from polarweb.runs.models.runs import ACTIVE, UNFINISHED, Run, SavedScenario, State

__all__ = [
    "ACTIVE",
    "LEASE",
    "OPEN_REASONS",
    "UNFINISHED",
    "AuditEvent",
    "Batch",
    "Description",
    "Design",
    "MemberLimit",
    "Point",
    "Queue",
    "Run",
    "SavedScenario",
    "State",
    "Usage",
    "Worker",
]
