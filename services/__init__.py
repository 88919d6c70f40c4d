"""Forewave: open earthquake early warning."""
