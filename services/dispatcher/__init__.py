"""From reports to alerts, and from alerts to people."""
