"""What the operators see: readiness, the network, and earthquakes as they unfold."""
