"""Reads MCAP files from front to back, which also works on one that was never finished."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mcap import records
from mcap.stream_reader import StreamReader
from mcap_ros2.decoder import DecoderFactory

from et_core.errors import InputError

_MAGIC = b"\x89MCAP0\r\n"


@dataclass(frozen=True, eq=False)
class Topic:
    name: str
    encoding: str
    schema: records.Schema | None

    @property
    def type(self) -> str:
        return self.schema.name if self.schema else "an unknown type"

    @cached_property
    def decode(self) -> Callable[[bytes], Any]:
        """The function that turns a message's bytes into an object with its fields."""
        try:
            decoder = DecoderFactory().decoder_for(self.encoding, self.schema)
        except Exception as error:  # The parser has no error type of its own.
            raise InputError(f"the definition of {self.type} cannot be read ({error})") from error
        if decoder is None:
            raise InputError(
                f"{self.name} is not CDR with a ros2msg definition; record it where its "
                "message package is sourced"
            )
        return decoder


def bag_files(path: Path) -> list[Path]:
    """Return the file itself, or the files of a rosbag2 folder in the order of recording."""
    if not path.is_dir():
        return [path]
    files = sorted(
        path.glob("*.mcap"), key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name)
    )
    if not files:
        raise InputError(
            "the folder holds no .mcap file; record with `ros2 bag record -s mcap` and no "
            "--compression-mode, or convert the bag with `ros2 bag convert`"
        )
    return files


def stored_metadata(file: Path, name: str) -> dict[str, str] | None:
    """Return the metadata record of this name, if it comes before the messages."""
    for record in _records(file, []):
        if isinstance(record, records.Metadata) and record.name == name:
            return record.metadata
        if isinstance(record, records.Message):
            break
    return None


def messages(files: list[Path], warnings: list[str]) -> Iterator[tuple[Topic, int, bytes]]:
    """Yield each message's topic, the time at which it was logged, and its bytes."""
    for file in files:
        schemas: dict[int, records.Schema] = {}
        topics: dict[int, Topic] = {}
        for record in _records(file, warnings, may_be_empty=len(files) > 1):
            if isinstance(record, records.Message) and record.channel_id in topics:
                yield topics[record.channel_id], record.log_time, record.data
            elif isinstance(record, records.Schema):
                schemas[record.id] = record
            elif isinstance(record, records.Channel) and record.id not in topics:
                name = "/" + record.topic.lstrip("/")
                schema = schemas.get(record.schema_id)
                topics[record.id] = Topic(name, record.message_encoding, schema)


def _records(file: Path, warnings: list[str], may_be_empty: bool = False) -> Iterator[Any]:
    try:
        stream = file.open("rb")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    with stream:
        start = stream.peek(len(_MAGIC))
        if not start.startswith(_MAGIC) and (start or not may_be_empty):
            cure = "; convert it with `ros2 bag convert`" if start.startswith(b"SQLite") else ""
            raise InputError(f"not an MCAP file{cure}")
        try:
            yield from StreamReader(stream, validate_crcs=True).records
        except Exception:  # Damage surfaces as errors of struct, zstd, lz4, UTF-8 or mcap.
            warnings.append(f"{file.name} is cut short or damaged; only its whole part is used")
