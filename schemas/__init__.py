"""The Avro schema of every topic."""
