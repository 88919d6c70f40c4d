"""Scores replays against catalogues."""
