"""The agent on a siren's own small computer. It imports no scientific library."""
