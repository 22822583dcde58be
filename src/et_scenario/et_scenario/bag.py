"""Reads MCAP, SQLite and ROS 1 bags from front to back, which also works on an unfinished one.

A recorder that is killed leaves such a bag. The `rosbags` library (0.11.9) refuses those in MCAP
and in ROS 1's format, since it starts from the index at the end of the file. So it is not used.
"""

import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mcap import records
from mcap.stream_reader import StreamReader
from mcap_ros2.decoder import DecoderFactory

from et_core.errors import InputError
from et_scenario import ros1_bag

_MCAP, _SQLITE = b"\x89MCAP0\r\n", b"SQLite format 3"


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
        [*path.glob("*.mcap")] or path.glob("*.db3"),
        key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name),
    )
    if not files:
        raise InputError(
            "the folder holds no .mcap file and no .db3; record with `ros2 bag record -s mcap` "
            "and no --compression-mode, or convert the bag with `ros2 bag convert`"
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


def messages(
    files: list[Path], warnings: list[str], metadata: dict[str, dict[str, str]] | None = None
) -> Iterator[tuple[Topic, int, bytes]]:
    """Yield each message's topic, the time at which it was logged, and its bytes.

    `metadata` collects the metadata records that are passed on the way, by name.
    """
    for file in files:
        schemas: dict[int, records.Schema] = {}
        topics: dict[int, Topic] = {}
        for record in _records(file, warnings, may_be_empty=len(files) > 1):
            if isinstance(record, records.Message) and record.channel_id in topics:
                yield topics[record.channel_id], record.log_time, record.data
            elif isinstance(record, records.Metadata) and metadata is not None:
                metadata[record.name] = record.metadata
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
        start = stream.peek(len(_SQLITE))
        if not start.startswith((_MCAP, _SQLITE, ros1_bag.MAGIC)) and (start or not may_be_empty):
            raise InputError("not an MCAP file, nor any other bag")
        try:
            if start.startswith(_SQLITE):
                yield from _sqlite_records(file)
            elif start.startswith(ros1_bag.MAGIC):
                stream.read(len(ros1_bag.MAGIC))
                yield from ros1_bag.as_mcap_records(stream)
            else:
                yield from StreamReader(stream, validate_crcs=True).records
        except Exception:  # Damage surfaces as errors of struct, zstd, lz4, UTF-8, SQLite or mcap.
            warnings.append(f"{file.name} is cut short or damaged; only its whole part is used")


def _sqlite_records(file: Path) -> Iterator[records.McapRecord]:
    # Only a bag with a log beside it needs SQLite's locks, which a read-only folder cannot hold.
    mode = "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{file.resolve().as_uri()}?{mode}", uri=True)) as database:
        query, definitions = database.execute, {}
        if ("message_definitions",) in query("SELECT name FROM sqlite_master").fetchall():
            columns = "topic_type, encoding, encoded_message_definition"
            definitions = {
                t: rest for t, *rest in query(f"SELECT {columns} FROM message_definitions")
            }
        for key, name, kind, form in query(
            "SELECT id, name, type, serialization_format FROM topics"
        ):
            encoding, text = definitions.get(kind, ("", ""))
            yield records.Schema(id=key, name=kind, encoding=encoding, data=text.encode())
            yield records.Channel(
                id=key, topic=name, message_encoding=form, metadata={}, schema_id=key
            )
        for key, time, data in query("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
            yield records.Message(
                channel_id=key, log_time=time, data=data, publish_time=time, sequence=0
            )
