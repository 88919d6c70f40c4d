"""Run by Alembic, on the connection that `alembic_config` was given."""

from typing import Any, Literal

from alembic import context
from sqlalchemy import TypeDecorator


def _plain_type(kind: str, item: Any, _: Any) -> str | Literal[False]:
    """A migration names the database's own types, so that it never changes with our code."""
    return f"sa.{item.impl!r}" if kind == "type" and isinstance(item, TypeDecorator) else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=context.config.attributes["metadata"],
    render_as_batch=True,
    render_item=_plain_type,
)
context.run_migrations()
