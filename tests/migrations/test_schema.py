import pkgutil
from importlib import import_module

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import migrations
import models.tables
from models.tables.base import metadata


def test_the_migrations_make_the_tables_that_the_code_uses(any_store):
    for module in pkgutil.iter_modules(models.tables.__path__):
        import_module(f"models.tables.{module.name}")
    migrations.upgrade(any_store.engine)
    assert migrations.is_current(any_store.engine)
    with any_store.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
