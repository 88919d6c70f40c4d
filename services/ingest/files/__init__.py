"""Recordings: read from waveform files, and cut into the packets that sensors would have sent."""

from .cutting import cut_packets
from .reading import read_recording
from .recording import Recording, Segment

__all__ = ["Recording", "Segment", "cut_packets", "read_recording"]
