"""MLIT files packed byte by byte from the published layout, with none of the project's own tables."""

import io
import struct
import tarfile

RAW_IDS = {"PHN0": 9, "PHM0": 9, "PVN0": 9, "PVM0": 9, "PV00": 0x15, "PW00": 0x19, "PRHV": 0x25, "PPDP": 0x31}
PRODUCT_IDS = {"RZH0": 0x12, "RZDR": 0x21, "RKDP": 0x35, "RRR0": 0x77, "RQF0": 0x78}
AZIMUTHS = ((35940, 60), (60, 180), (300, 180))


def name_of(element, step=1):
    return f"SHINYOKO00-20240701-1230-{element}-EL{step:02d}0000"


def element_bytes(element="PHM0", gates=(0, 30000, 32768, 33000), azimuths=AZIMUTHS, patch=()):
    """Shin-Yokohama at 12:30 JST. `patch` is more (offset, format, values...) to pack over the header."""
    head = bytearray(b"\xaa" * 512)
    for offset, form, *values in (
        (0, "B", 0xFD),
        (4, "BB", 0x81, 0x06),
        (7, "B", (RAW_IDS | PRODUCT_IDS)[element]),
        (8, "16s", b"2024.07.01.12.30"),
        (33, "B", 1),
        (40, "BB", 0x00, 0x35),
        (42, "HHHh", 1, 12, 1, 170),
        (52, "I", 0),
        (62, "6HI", 35, 30, 45, 139, 35, 58, 6150),
        (88, "4H", 40, 29768, 21868, 21568),
        (102, "4H", 40, 29718, 21858, 21558),
        (110, "6H", 9750, 100, 3200, 1500, 0, 0),
        (128, "8s8s", b"12.29.03", b"12.29.20"),
        (144, "4IHH", 30000, 90000, 15000, len(gates), len(azimuths), 1),
        *patch,
    ):
        struct.pack_into(">" + form, head, offset, *values)
    body = struct.pack(f">{len(gates)}{'B' if element == 'RQF0' else 'H'}", *gates)
    return bytes(head) + b"".join(struct.pack(">HHhhIi", *ray, 168, 172, 1153, -2) + body for ray in azimuths)


def raw_members(step=1, without=(), patch=()):
    patch = [(46, "H", step), *patch]
    return {name_of(e, step): element_bytes(e, patch=patch) for e in RAW_IDS if e not in without}


def tar_bytes(members, form=tarfile.GNU_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=form) as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def composite_bytes(blocks):
    """12:30 JST. A block is (latitude code, longitude code, second-level byte, [1600 words a cell])."""
    body = b"".join(
        bytes([lat, lon, second, len(cells)]) + b"".join(struct.pack(">1600H", *cell) for cell in cells)
        for lat, lon, second, cells in blocks
    )
    head = bytearray(64)
    head[:8] = bytes([0xFD, 0x81, 0x80, 0x01, 0, 0, 0x01, 0x05])
    head[8:24] = b"2024.07.01.12.30"
    struct.pack_into(">HI4B", head, 42, len(blocks), 65 + len(body), 0x46, 0x34, 0x55, 0x43)
    return bytes(head) + body + b"\xfe"
