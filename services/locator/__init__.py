"""From picks and ground motion to earthquake reports."""
