"""Stored waveforms: miniSEED records, the SDS layout, and an event cut from it."""
