"""A hash of each thing on record, written in the transaction that records it."""

import sqlalchemy as sa

from models.tables.base import Serial, metadata

seals = sa.Table(
    "seals",
    metadata,
    sa.Column("id", Serial, primary_key=True),
    # The table and the key of the row that is sealed.
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("key", sa.Text, nullable=False),
    # JSON: for that table and each that belongs with it, the number of rows and their hash.
    sa.Column("parts", sa.Text, nullable=False),
    # The digest of the newest seal that its writer could see. Empty for the first.
    sa.Column("previous", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False, unique=True),
    sa.UniqueConstraint("subject", "key"),
)
