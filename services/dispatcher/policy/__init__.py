"""Decides who is told: reports in, alerts out."""
