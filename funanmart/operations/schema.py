"""The tables as some set of migrations leaves them, and what SQLite and PostgreSQL do differently."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import AutoField, Model

Migration = tuple[str, str]  # an app and a migration's name
Table = type[Model]

MIGRATION_LOCK = 0x46554E414E  # any number that no other user of the database takes


def known() -> set[Migration]:
    return set(_loader().graph.nodes)


def applied() -> set[Migration]:
    """The database's migrations, less those of apps that FunanMart no longer has."""
    ours = known()
    apps = {app for app, _ in ours}
    done = {key for key in MigrationRecorder(connection).applied_migrations() if key[0] in apps}
    if not done <= ours:
        raise ImproperlyConfigured("the database was written by a newer FunanMart; install that version")
    return done


def is_behind() -> bool:
    return applied() != known()


def migrate() -> None:
    """SQLite forgets which ids it has given out when it alters a table, so they are noted first."""
    used = last_ids(tables(applied()).values()) if is_behind() else {}
    call_command("migrate", verbosity=0, interactive=False)
    keep_ids_used(used, tables(known()) if used else {})


def keep_ids_used(used: dict[str, int], models: dict[str, Table]) -> None:
    for label in used.keys() & models.keys():
        _skip_ids(models[label], used[label])


def migrate_to(migrations: set[Migration]) -> None:
    nodes = _loader().graph.node_map
    # Naming an app's earlier migration as well would ask for the later ones to be undone.
    latest = [
        key
        for key in migrations
        if not any(c.key in migrations and c[0] == key[0] for c in nodes[key].children)
    ]
    MigrationExecutor(connection).migrate(sorted(latest))


def tables(migrations: set[Migration]) -> dict[str, Table]:
    """By label. These are not today's models: the database or the backup may be an older release's."""
    state = _loader().project_state(sorted(migrations))
    models = state.apps.get_models(include_auto_created=True)
    return {m._meta.label_lower: m for m in models if m._meta.managed and not m._meta.proxy}


def _loader() -> MigrationLoader:
    return MigrationLoader(None, replace_migrations=False)


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Web containers that start together take turns to migrate. SQLite has the data folder's lock."""
    if connection.vendor == "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    try:
        yield
    finally:
        connection.close()  # which lifts the lock


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the data of one moment, and nobody has to wait for it."""
    if connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield
            return
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take SQLite's write lock
        try:
            yield
        finally:
            connection.connection.rollback()


def last_ids(models: Iterable[Table]) -> dict[str, int]:
    """The highest id that each table has ever given out, though that row may be gone."""
    found = {}
    with connection.cursor() as cursor:
        for model in models:
            table, key = model._meta.db_table, model._meta.pk
            if not isinstance(key, AutoField):
                continue
            if connection.vendor == "sqlite":
                cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
            else:
                query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
                cursor.execute(query, [table, key.column])
            found[model._meta.label_lower] = cursor.fetchone()[0] or 0
    return found


def _skip_ids(model: Table, last_id: int) -> None:
    """Give out no id up to this one. Packed arrays and old runs still name rows that were deleted."""
    table = model._meta.db_table
    # Never backwards: PostgreSQL would not take that back if the transaction failed.
    if last_id <= last_ids([model]).get(model._meta.label_lower, last_id):
        return
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last_id])
        else:
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [table, model._meta.pk.column, last_id])
