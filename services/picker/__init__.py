"""From raw packets to P-wave picks and one-second ground-motion summaries."""
