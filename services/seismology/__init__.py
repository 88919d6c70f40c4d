"""Geodesy, travel times, and magnitude and intensity relations. No I/O."""
