"""Keeps what passes on the topics: waveforms, the catalogue, and the stations' health."""
