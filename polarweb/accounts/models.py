import hashlib
import secrets

from django.contrib.auth.models import AbstractUser
from django.db import models, transaction


class User(AbstractUser):
    @transaction.atomic
    def home_team(self) -> "Team":
        """Who owns this user's new work: the team last joined, or else a new one of their own."""
        membership = self.memberships.order_by("pk").last()
        if membership is None:
            team = Team.objects.create(name=f"{self.username}'s team")
            membership = self.memberships.create(team=team)
        return membership.team


class Team(models.Model):
    name = models.CharField(max_length=200)
    members: "models.ManyToManyField[User, Membership]" = models.ManyToManyField(
        User, through="Membership", related_name="teams"
    )

    def __str__(self) -> str:
        return self.name


class Membership(models.Model):
    team = models.ForeignKey(Team, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["team", "user"], name="member_once")]

    def __str__(self) -> str:
        return f"{self.user} in {self.team}"


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return f"Token of {self.user}"

    @classmethod
    def issue(cls, user: User) -> str:
        """A new token. Only its hash is stored, so this is the one time that it can be read."""
        token = f"pw_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, digest=_digest(token))
        return token

    @staticmethod
    def holder(token: str) -> User | None:
        return User.objects.filter(tokens__digest=_digest(token), is_active=True).first()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
