"""Writes small MDF and TDMS files from their published layouts, for the tests and the benchmarks."""
import struct
import zlib

import numpy as np

TDMS_TYPES = {"int16": 2, "float32": 9, "float64": 10, "void128": 0x44}


class Mdf4:
    """Blocks are appended one by one. Each method returns the link to its block."""

    def __init__(self, start_ns=1_700_000_000 * 10**9, is_local=False):
        self.bytes = bytearray(b"MDF     4.10    tests   " + struct.pack("<4xH34x", 410))
        self.block("HD", [0] * 6, struct.pack("<QhhB19x", start_ns, 0, 0, is_local))

    def block(self, name, links=(), body=b""):
        self.bytes += bytes(-len(self.bytes) % 8)
        link = len(self.bytes)
        self.bytes += struct.pack(f"<4s4xQQ{len(links)}Q", b"##" + name.encode(), 24 + 8 * len(links) + len(body),
                                  len(links), *links) + body
        return link

    def link(self, block, number, target):
        struct.pack_into("<Q", self.bytes, block + 24 + 8 * number, target)

    def chain(self, blocks):
        for block, following in zip(blocks, blocks[1:]):
            self.link(block, 0, following)
        return blocks[0]

    def text(self, text):
        return self.block("TX", body=text.encode() + b"\0")

    def conversion(self, kind, values, references=()):
        return self.block("CC", [0, 0, 0, 0, *references],
                          struct.pack(f"<B3xHH16x{len(values)}d", kind, len(references), len(values), *values))

    def channel(self, name, unit, offset, data_type=4, bits=64, bit_offset=0, kind=0, conversion=0, invalid_bit=None):
        flags = (0, 0) if invalid_bit is None else (2, invalid_bit)
        return self.block("CN", [0, 0, self.text(name), 0, conversion, 0, self.text(unit), 0],
                          struct.pack("<4B4I52x", kind, kind == 2, data_type, bit_offset, offset, bits, *flags))

    def group(self, channels, size, count, record_id=0, invalid_bytes=0, name=None):
        """Each record begins with its time, as a double."""
        first = self.chain([self.channel("time", "s", 0, kind=2), *channels])
        source = self.block("SI", [self.text(name), self.text(name), 0], bytes(8)) if name else 0
        return self.block("CG", [0, first, self.text(name) if name else 0, source, 0, 0],
                          struct.pack("<QQ8xII", record_id, count, size, invalid_bytes))

    def compressed(self, records, transposed_width=0):
        size = len(records)
        if transposed_width:
            whole = size - size % transposed_width
            records = np.frombuffer(records[:whole], "u1").reshape(-1, transposed_width).T.tobytes() + records[whole:]
        packed = zlib.compress(records)
        return self.block("DZ", body=struct.pack("<2sBxIQQ", b"DT", transposed_width > 0, transposed_width, size,
                                                 len(packed)) + packed)

    def listed(self, blocks):
        return self.block("DL", [0, *blocks], struct.pack(f"<4xI{8 * len(blocks)}x", len(blocks)))

    def data_group(self, groups, data, id_size=0):
        return self.block("DG", [0, self.chain(groups), data, 0], struct.pack("<B7x", id_size))

    def finish(self, *data_groups):
        self.link(64, 0, self.chain(data_groups))
        return bytes(self.bytes)


def records(*columns):
    return np.rec.fromarrays(columns).tobytes()


def plain_mdf4(times, channels, **header):
    """`channels` maps (name, unit) to doubles."""
    mdf = Mdf4(**header)
    blocks = [mdf.channel(name, unit, 8 + 8 * place) for place, (name, unit) in enumerate(channels)]
    group = mdf.group(blocks, 8 + 8 * len(blocks), len(times))
    return mdf.finish(mdf.data_group([group], mdf.block("DT", body=records(times, *channels.values()))))


def mdf3(times, name, unit, counts, offset, factor, began=b"10:00:00", fault_code=None):
    """One channel of big-endian 16-bit counts, with a linear conversion. With a fault code, that is in a text."""
    file = bytearray(b"MDF     3.00    tests   " + struct.pack("<4xH34x", 300) + bytes(164))

    def block(letters, body):
        file.extend(struct.pack("<2sH", letters, len(body) + 4) + body)
        return len(file) - len(body) - 4

    def channel(following, conversion, kind, title, first_bit, bits, data_type):
        return block(b"CN", struct.pack("<II12xH32s128xHHH36x", following, conversion, kind, title, first_bit, bits,
                                        data_type))

    conversion = block(b"CC", struct.pack("<18x20sHHdd", unit.encode("latin-1"), 0, 2, offset, factor))
    if fault_code:
        formula, fault = block(b"TX", f'LINEAR_CONV "{factor}*{{X}}+{offset}"\0'.encode()), block(b"TX", b"SNA\0")
        conversion = block(b"CC",
                           struct.pack("<18x20sHH16xIddI", unit.encode(), 12, 2, formula, *[fault_code] * 2, fault))
    first = channel(channel(0, conversion, 0, name.encode(), 64, 16, 10), 0, 1, b"time", 0, 64, 3)
    group = block(b"CG", struct.pack("<IIIHHHI", 0, first, 0, 0, 2, 10, len(times)))
    data_group = block(b"DG", struct.pack("<IIIIHH4x", 0, group, 0, len(file) + 28, 1, 0))
    struct.pack_into("<2sHI8xH10s8s", file, 64, b"HD", 164, data_group, 1, b"14:03:2024", began)
    return bytes(file) + records(times, np.asarray(counts, ">i2"))


def tdms_segment(channels, interleaved=False, order="<", daqmx=False, group="rig", more_data=b""):
    """`channels` maps a name to (values, properties). With `daqmx`, the values must be 16-bit counts."""
    def pack(layout, *values):
        return struct.pack(order + layout, *values)

    def text(value):
        return pack("I", len(value.encode())) + value.encode()

    def typed(value):
        if isinstance(value, np.ndarray):
            return pack("I", 0x44) + value.tobytes()
        return pack("I", 0x20) + text(value) if isinstance(value, str) else pack("Id", 10, value)

    metadata = pack("I", len(channels))
    for place, (name, (values, properties)) in enumerate(channels.items()):
        metadata += text(f"/'{group}'/'{name}'")
        if daqmx:
            metadata += pack("IIIQ8I", 0x1269, 0xFFFFFFFF, 1, len(values), 1, 3, 0, 2 * place, 0, 0, 1,
                             2 * len(channels))
        else:
            metadata += pack("IIIQ", 20, TDMS_TYPES[values.dtype.name], 1, len(values))
        metadata += pack("I", len(properties)) + b"".join(text(key) + typed(value) for key, value in properties.items())
    columns = [values.astype(values.dtype.newbyteorder(order)) for values, _ in channels.values()]
    data = records(*columns) if interleaved or daqmx else b"".join(column.tobytes() for column in columns)
    data += more_data
    flags = 0x0E | 0x20 * interleaved | 0x40 * (order == ">") | 0x80 * daqmx
    return (b"TDSm" + struct.pack("<I", flags) + pack("IQQ", 4713, len(metadata) + len(data), len(metadata)) +
            metadata + data)


def tdms_times(*unix_times):
    return np.array([(int(time % 1 * 2**64), int(time) + 2_082_844_800) for time in unix_times], "<u8,<i8")


def waveform(unit, increment, **more):
    return {"unit_string": unit, "wf_increment": increment, **more}


def linear_scale(slope, intercept, kind="Linear"):
    """The properties with which DAQmx scales its raw counts."""
    return {"NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": 2, "NI_Scale[1]_Scale_Type": kind,
            "NI_Scale[1]_Linear_Slope": slope, "NI_Scale[1]_Linear_Y_Intercept": intercept,
            "NI_Scale[1]_Linear_Input_Source": 0}
