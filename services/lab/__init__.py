"""Tools for recordings: replay, simulate, evaluate, tune."""
