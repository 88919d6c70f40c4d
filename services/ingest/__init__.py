"""From sensors and files to raw packets."""
