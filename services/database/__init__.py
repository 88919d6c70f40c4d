"""The catalogue and the other tables, in SQLite or PostgreSQL. Never on the warning path."""
