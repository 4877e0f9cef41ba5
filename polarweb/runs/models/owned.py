"""What all of a team's work has in common."""

from typing import Self, TypeVar

from django.db import models

from polarweb.accounts.models import Team, User
from simcore.scenario.model import LONGEST_NAME

Work = TypeVar("Work", bound="Owned")


class OwnedQuerySet(models.QuerySet[Work]):
    def of_teams(self, user: User) -> Self:
        return self.filter(team__in=user.memberships.values("team"))

    def visible_to(self, user: User) -> Self:
        return self.of_teams(user).filter(deleted=None)


class Owned(models.Model):
    team = models.ForeignKey(Team, models.PROTECT)
    owner = models.ForeignKey(User, models.PROTECT)
    name = models.CharField(max_length=LONGEST_NAME)
    created = models.DateTimeField(auto_now_add=True)
    deleted = models.DateTimeField(null=True, blank=True)

    objects = OwnedQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        raise NotImplementedError
