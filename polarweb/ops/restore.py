"""Reading a backup: make the tables that it was written from, fill them, and migrate."""

import gzip
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import DateField, Model

from polarweb.ops.backup import FORMAT, Migrations, tables_at
from polarweb.ops.database import migrate

_ROWS_AT_ONCE = 200


def check_backup(path: Path) -> Migrations:
    """Read it to its end, before anything is changed. Gives the migrations that it fits."""
    try:
        lines = _lines(path)
        header = last = next(lines)
        version, migrations = header["polarweb-backup"], list(map(tuple, header["migrations"]))
        rows = sum(isinstance(last := line, list) for line in lines)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise CommandError(f"{path} is damaged or cut short. Nothing was changed.") from None
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, StopIteration):
        raise CommandError(f"{path} is not a file that `polarweb backup` wrote.") from None
    if version > FORMAT or set(migrations) - set(MigrationLoader(None).disk_migrations):
        raise CommandError(f"Polarweb {header['version']} wrote {path}. Upgrade this one first.")
    if last != {"rows": rows}:
        raise CommandError(f"{path} is damaged or cut short. Nothing was changed.")
    return migrations


def restore_backup(path: Path, migrations: Migrations) -> None:
    """It takes the place of everything in the database."""
    _drop_tables()
    MigrationExecutor(connection).migrate(_latest(migrations))
    tables = tables_at(migrations)
    with transaction.atomic(), connection.cursor() as cursor:  # Keys are checked at its end.
        for model, rows in _batches(path, tables):
            model._base_manager.bulk_create(rows)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    migrate()


def _lines(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        zipped = file.peek(2).startswith(b"\x1f\x8b")
        yield from map(json.loads, gzip.GzipFile(fileobj=file) if zipped else file)


def _latest(migrations: Migrations) -> list[tuple[str, str | None]]:
    """Of each app. Naming an earlier one would ask Django to go back to it."""
    return list(dict(sorted(migrations)).items())


def _drop_tables() -> None:
    names = [*connection.introspection.django_table_names(), "django_migrations"]
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.constraint_checks_disabled(), transaction.atomic(), connection.cursor() as sql:
        for name in names:
            sql.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _batches(
    path: Path, tables: dict[str, type[Model]]
) -> Iterator[tuple[type[Model], list[Model]]]:
    rows: list[Model] = []
    for line in _lines(path):
        if rows and (isinstance(line, dict) or len(rows) == _ROWS_AT_ONCE):
            yield type(rows[0]), rows
            rows = []
        if isinstance(line, dict) and "table" in line:
            model, columns = _keeping_dates(tables[line["table"]]), line["columns"]
        elif isinstance(line, list):
            rows.append(model(**dict(zip(columns, line, strict=True))))


def _keeping_dates(model: type[Model]) -> type[Model]:
    for field in model._meta.concrete_fields:
        if isinstance(field, DateField):
            field.auto_now = field.auto_now_add = False
    return model
