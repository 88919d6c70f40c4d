"""Add the app profiles and rescue answers."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "app_profiles",
        sa.Column("phone_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("mobile", sa.Text(), nullable=False),
        sa.Column("near_contact", sa.Text(), nullable=False),
        sa.Column("distant_contact", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("phone_id", name=op.f("pk_app_profiles")),
    )
    op.create_table(
        "rescue_answers",
        sa.Column("phone_id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("event_id", sa.Text(), nullable=True),
        sa.Column("pressed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("accuracy_m", sa.Double(), nullable=True),
        sa.Column("handled_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("handled_by", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("phone_id", "status", name=op.f("pk_rescue_answers")),
    )
    with op.batch_alter_table("rescue_answers", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_rescue_answers_received_at"), ["received_at"], unique=False
        )

    op.create_table(
        "rescue_texts",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("number_digest", sa.Text(), nullable=False),
        sa.Column("phone_id", sa.Text(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("event_id", "number_digest", name=op.f("pk_rescue_texts")),
    )
    with op.batch_alter_table("rescue_texts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_rescue_texts_phone_id"), ["phone_id"], unique=False)
