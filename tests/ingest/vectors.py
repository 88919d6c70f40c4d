"""Reference packets, built field by field and with none of Forewave's code.

libpalertc decoded packets with exactly these digests to the values that the tests expect.
"""

import struct


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value


def _fields(length, *fields):
    packet = bytearray(length)
    for offset, form, *values in fields:
        struct.pack_into(form, packet, offset, *values)
    return packet


def _sealed(packet):
    struct.pack_into("<H", packet, 186, crc(packet))
    return bytes(packet)


MODE_1 = _sealed(
    _fields(
        1200,
        (0, "<7H2B", 1, 0, 2024, 2, 29, 23, 59, 25, 58),
        (28, "<H", 1993),
        (70, "<4H4B", 192, 0, 2, 10, 51, 198, 7, 100),
        (96, "<H", 1),
        (140, "<8sH", b"03051501", 1200),
        (198, "<H", 100),
        *((200 + 10 * i, "<5h", i - 50, 100 * i, -16718, i, -i) for i in range(100)),
    )
)
MODE_2 = _sealed(
    _fields(
        200,
        (0, "<7H2B", 300, 2, 2025, 1, 1, 5, 30, 0, 3),
        (16, "<5H2BH", 2025, 1, 1, 5, 29, 87, 59, 40001),
        (60, "<H", 1250),
        (102, "<3H", 350, 210, 1672),
        (140, "<8sH", b"03051501", 200),
        (198, "<H", 100),
    )
)
MODE_4 = bytes(
    _fields(
        136,
        (0, "<HHBBHHHH", 4, 136, 0, 1, crc(bytes([4, 0, 136, 0, 0, 1])), 0, 1993, 1),
        (58, "4B", 3, 5, 21, 1),
        (64, ">20sHHBBBxHHhh", b"000001D TEST   HLZTW", 2024, 60, 23, 59, 58, 2500, 2, 100, 1),
        (103, ">B4xHHHHBBBxH", 1, 64, 48, 1000, 0, 3, 1, 9, 72),
        (128, ">2i", 1000, -1000),
    )
)


def mode_16(samples=(1.5, -2.25, 980, 0, 0.5, -0.125), channels=3, rate_hz=100):
    size = 4 * len(samples)
    header = 7, 25, size, 38 + size, 1709251198, 0, 2500, 1, 1.0, rate_hz, 0, channels, 70001
    body = struct.pack(f"<4sHBHHIBHBfHBBI5x{len(samples)}f", b"SYNC", *header, *samples)
    return body + struct.pack("<H", crc(body))


MODE_16 = mode_16()
TIME = 1709251198.25
