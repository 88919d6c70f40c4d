"""Where things are in P-Alert packets. Integers are little-endian unless the format says not."""

from struct import Struct

from fastcrc import crc16

U16 = Struct("<H")

# Modes 1 and 2: a header, and in mode 1 a hundred frames of five 16-bit values.
MODE1_MARK, MODE1_MARK_AT = b"03051501", 140
MODE1_HEADER_BYTES, MODE1_BYTES = 200, 1200
MODE1_FRAMES, MODE1_VALUES, MODE1_AXES = 100, 5, 3
MODE1_WAVEFORM_TYPE = 1
# type, year, month, day, hour, minute, hundredths, second, serial
MODE1_START = Struct("<H2x5HBB12xH")
MODE1_FLAGS_AT, MODE1_LENGTH_AT, MODE1_CRC_AT, MODE1_RATE_AT = 96, 148, 186, 198

# Mode 4: a header, and a shortened miniSEED record for each channel.
MODE4_MARK, MODE4_MARK_AT = b"\x03\x05\x15\x01", 58
MODE4_HEADER_BYTES = 64
MODE4_START = Struct("<HHxBH2xHH")  # type, length, channels, CRC, serial, flags
RECORD_HEADER_BYTES, RECORD_MAX_BYTES = 64, 512
RECORD_ENCODING_AT, RECORD_SIZE_POWER_AT = 52, 54
RECORD_SAMPLE_BYTES = {1: 2, 3: 4, 4: 4, 5: 8}  # by SEED encoding: int16, int32, float32, float64
RECORD_LENGTH, RECORD_LENGTH_AT = Struct(">H"), 56

# Mode 16: a header, interleaved floats in gal, and a CRC.
MODE16_MARK = b"SYNC"
MODE16_LENGTHS = Struct("<6xBHH")  # rest of the header, samples, whole packet
# seconds (low 32 bits, high 8), ten-thousandths, flags, rate, channels, serial
MODE16_START = Struct("<11xIBHB4xHxBI")
MODE16_COUNTS_PER_M_S2 = 100.0

MAX_CHANNELS = 8
MAX_PACKET_BYTES = 20_000
NTP_FLAG = 0x01

# Forewave's own mark on simulated packets: in reserved bytes, and over mode 4's admin addresses.
SIMULATED_MARK, MODE1_SIMULATED_AT, MODE4_SIMULATED_AT = b"FOREWAVE", 122, 38


def mode1_crc(packet: bytes | bytearray) -> int:
    """CRC-16/MODBUS of the packet, with zeros in the CRC's own place."""
    return crc16.modbus(b"".join((packet[:MODE1_CRC_AT], b"\0\0", packet[MODE1_CRC_AT + 2 :])))


def poll_request(mode: int) -> bytes:
    """Modbus TCP: write the mode to register 192. The sensor echoes it, then streams."""
    return Struct(">HHHBBHH").pack(0x0102, 0, 6, 1, 6, 192, mode)
