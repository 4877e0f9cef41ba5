import fcntl

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import OperationalError


def migrate() -> None:
    """Commands that start together take turns."""
    with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            call_command("migrate", interactive=False, verbosity=0)
        except OperationalError as error:
            raise CommandError(f"Cannot use the database: {error}") from None
