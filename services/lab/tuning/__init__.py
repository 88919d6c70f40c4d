"""Derives settings from a network's own recordings. See docs/tuning.md."""
