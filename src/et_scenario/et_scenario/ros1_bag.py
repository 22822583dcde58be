"""The messages of a ROS 1 bag, format 2.0, from front to back."""

import bz2
from collections.abc import Iterator
from io import BytesIO
from typing import IO

from mcap import records
from mcap.stream_reader import get_chunk_data_stream

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"


def as_mcap_records(stream: IO[bytes]) -> Iterator[records.McapRecord]:
    """Yield what follows the magic line. Damage raises an error of any kind."""
    while (header := _piece(stream)) is not None:
        fields, data = _fields(header), _piece(stream) or b""
        number = _integer(fields.get(b"conn", b""))
        if fields[b"op"] == _CHUNK:
            yield from as_mcap_records(BytesIO(_unpacked(fields[b"compression"].decode(), data)))
        elif fields[b"op"] == _CONNECTION:
            name, topic = _fields(data)[b"type"].decode(), fields[b"topic"].decode()
            yield records.Schema(id=number, name=name, encoding="ros1msg", data=b"")
            yield records.Channel(
                id=number, topic=topic, message_encoding="ros1", metadata={}, schema_id=number
            )
        elif fields[b"op"] == _MESSAGE:
            time = _integer(fields[b"time"][:4]) * 10**9 + _integer(fields[b"time"][4:])
            yield records.Message(
                channel_id=number, log_time=time, data=data, publish_time=time, sequence=0
            )


def _unpacked(compression: str, data: bytes) -> bytes:
    if compression == "bz2":
        return bz2.decompress(data)
    unused = {"message_start_time": 0, "message_end_time": 0, "uncompressed_crc": 0}
    chunk = records.Chunk(compression=compression, data=data, uncompressed_size=0, **unused)
    stream, length = get_chunk_data_stream(chunk)  # LZ4 is the same in both formats.
    return stream.read(length)


def _integer(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _piece(stream: IO[bytes]) -> bytes | None:
    """Read a length, and then that many bytes. Return None at the end."""
    length = stream.read(4)
    data = stream.read(_integer(length))
    if len(data) < _integer(length):
        raise EOFError
    return data if length else None


def _fields(header: bytes) -> dict[bytes, bytes]:
    stream = BytesIO(header)
    pieces = (piece.partition(b"=") for piece in iter(lambda: _piece(stream), None))
    return {name: value for name, _, value in pieces}
