"""Changing who is in a team."""

from django.db import transaction

from polarweb.accounts.models import Invitation, Membership, Role, Team, User
from polarweb.refused import Refused
from polarweb.runs.models import AuditEvent, Run
from polarweb.teams.trash import KINDS


@transaction.atomic
def join(user: User, token: str) -> Team:
    invitation = Invitation.matching(token).select_related("team").first()
    if not invitation or not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise Refused("That invitation has just been used.")
    team = invitation.team
    team.memberships.get_or_create(user=user, defaults={"role": invitation.role})
    User.objects.filter(pk=user.pk).update(chosen_team=team)
    AuditEvent.record(user, f"joined as {invitation.role}, invited by {invitation.inviter}", team)
    return team


@transaction.atomic
def set_role(membership: Membership, role: str, *, by: User) -> None:
    if role != Role.LEAD:
        _keep_a_lead(membership)
    membership.role = role
    membership.save()
    AuditEvent.record(by, f"made {membership.user} a {role}", membership.team)


@transaction.atomic
def remove_member(membership: Membership, heir: User, *, by: User) -> None:
    """Their work stays with the team, and each run's history names who began it."""
    _keep_a_lead(membership)
    team, leaver = membership.team, membership.user
    for run in Run.objects.filter(team=team, owner=leaver, copy_of=None).only("name"):
        AuditEvent.record(by, f"handed over from {leaver} to {heir}", run)
    for model in KINDS.values():
        own = model.objects.filter(team=team, owner=leaver)
        (own.filter(copy_of=None) if model is Run else own).update(owner=heir)
    membership.delete()
    AuditEvent.record(by, f"removed {leaver}", team)


def _keep_a_lead(leaving: Membership) -> None:
    leads = leaving.team.memberships.select_for_update().filter(role=Role.LEAD)
    if list(leads) == [leaving]:
        raise Refused(f"{leaving.user} is the only lead. Make someone else a lead first.")
