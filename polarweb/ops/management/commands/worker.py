import threading
from typing import Any

from django.core.management import BaseCommand, CommandParser

from polarweb.ops.database import migrate
from polarweb.ops.node import running_node
from simcore.engine.local import usable_cores


class Command(BaseCommand):
    help = "Run workers alone, beside a site with the same settings, until Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--workers", type=int, default=usable_cores(), help="default: all cores"
        )

    def handle(self, *_: Any, **options: Any) -> None:
        migrate()
        with running_node("worker", options["workers"]):
            self.stdout.write(f"{options['workers']} workers are running. Ctrl-C stops them.")
            self.stdout.flush()
            threading.Event().wait()
