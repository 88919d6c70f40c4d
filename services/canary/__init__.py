"""Flies a simulated test earthquake through the running chain, and times it."""
