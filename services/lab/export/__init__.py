"""Takes data out of the system: an event as a recording, and tables for analysts."""
