"""Drafts the migration that takes the last one's tables to those of tables.py."""

import sys

from alembic import command
from sqlalchemy import create_engine

from . import FOLDER, alembic_config, upgrade

if __name__ == "__main__":
    with create_engine("sqlite://").begin() as connection:
        upgrade(connection)
        number = len(list(FOLDER.glob("versions/*.py"))) + 1
        config = alembic_config(connection)
        command.revision(config, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
