"""One module for each topic: its message class, and the `Topic` that carries it.

Times are seconds since 1970 (UTC) here, `timestamp-micros` in Avro, and ISO 8601 in JSON.
"""
