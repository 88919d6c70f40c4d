"""Create the first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("alert_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("alert_id", "feed", "status", name=op.f("pk_alerts")),
    )
    with op.batch_alter_table("alerts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_alerts_event_id"), ["event_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_alerts_issued_at"), ["issued_at"], unique=False)

    op.create_table(
        "channels",
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("start_time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.Column("sample_rate_hz", sa.Double(), nullable=True),
        sa.Column("counts_per_unit", sa.Double(), nullable=True),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("vertical", sa.Boolean(), nullable=False),
        sa.Column("full_scale_counts", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint(
            "station", "location", "channel", "start_time", name=op.f("pk_channels")
        ),
    )
    op.create_table(
        "event_motions",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("sensor", sa.Text(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("distance_km", sa.Double(), nullable=True),
        sa.Column("p_time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("p_picked", sa.Boolean(), nullable=False),
        sa.Column("pga_gal", sa.Double(), nullable=True),
        sa.Column("pgv_cm_s", sa.Double(), nullable=True),
        sa.Column("intensity", sa.Double(), nullable=True),
        sa.Column("pd_cm", sa.Double(), nullable=True),
        sa.Column("tau_c_s", sa.Double(), nullable=True),
        sa.Column("tau_p_s", sa.Double(), nullable=True),
        sa.Column("cav_cm_s", sa.Double(), nullable=True),
        sa.Column("iv2_cm2_s", sa.Double(), nullable=True),
        sa.Column("completeness", sa.Double(), nullable=True),
        sa.Column("clipped", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint(
            "event_id", "feed", "status", "station", "sensor", name=op.f("pk_event_motions")
        ),
    )
    op.create_table(
        "events",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("merged_into", sa.Text(), nullable=True),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("origin_time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("depth_km", sa.Double(), nullable=True),
        sa.Column("magnitude", sa.Double(), nullable=True),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("cut_due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("cut_count", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("event_id", "feed", "status", name=op.f("pk_events")),
    )
    with op.batch_alter_table("events", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_events_cut_due_at"), ["cut_due_at"], unique=False)
        batch_op.create_index(batch_op.f("ix_events_origin_time"), ["origin_time"], unique=False)

    op.create_table(
        "journal",
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("event_id", sa.Text(), nullable=True),
        sa.Column("time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("topic", "digest", name=op.f("pk_journal")),
    )
    with op.batch_alter_table("journal", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_journal_event_id"), ["event_id"], unique=False)
        batch_op.create_index("ix_journal_topic_key_time", ["topic", "key", "time"], unique=False)
        batch_op.create_index("ix_journal_topic_time", ["topic", "time"], unique=False)

    op.create_table(
        "reports",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("event_id", "feed", "status", "sequence", name=op.f("pk_reports")),
    )
    op.create_table(
        "shaking_reports",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("sequence", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint(
            "event_id", "feed", "status", "sequence", name=op.f("pk_shaking_reports")
        ),
    )
    op.create_table(
        "station_health",
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("sensor", sa.Text(), nullable=False),
        sa.Column("start_time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("seconds", sa.LargeBinary(), nullable=False),
        sa.Column("latency_sum_s", sa.Double(), nullable=True),
        sa.Column("latency_min_s", sa.Double(), nullable=True),
        sa.Column("latency_max_s", sa.Double(), nullable=True),
        sa.Column("noise_sum_gal", sa.Double(), nullable=True),
        sa.Column("pga_gal", sa.Double(), nullable=True),
        sa.Column("set_aside_s", sa.Integer(), nullable=False),
        sa.Column("fault_seconds", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("station", "sensor", "start_time", name=op.f("pk_station_health")),
    )
    with op.batch_alter_table("station_health", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_station_health_start_time"), ["start_time"], unique=False
        )

    op.create_table(
        "thread_events",
        sa.Column("event_id", sa.Text(), nullable=False),
        sa.Column("feed", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("thread_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint(
            "event_id", "feed", "status", "thread_id", name=op.f("pk_thread_events")
        ),
    )
    with op.batch_alter_table("thread_events", schema=None) as batch_op:
        batch_op.create_index("ix_thread_events_thread_id", ["thread_id"], unique=False)
