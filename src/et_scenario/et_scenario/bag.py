"""Reads MCAP, SQLite and ROS 1 bags from front to back, which also works on an unfinished one.

A recorder that is killed leaves such a bag. The `rosbags` library (0.11.9) refuses those in MCAP
and in ROS 1's format, since it starts from the index at the end of the file. So it is not used.
"""

import re
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import cached_property
from io import BufferedReader
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import zstandard
from mcap import records
from mcap.stream_reader import StreamReader
from mcap_ros2.decoder import DecoderFactory

from et_core.errors import InputError
from et_scenario import ros1_bag
from et_scenario.mistake import listed

_MCAP, _SQLITE = b"\x89MCAP0\r\n", b"SQLite format 3"
#: rosbag2 compresses whole files, or else each message. No CDR message begins like this.
_ZSTD = b"\x28\xb5\x2f\xfd"
_LARGEST_MESSAGE = 2**28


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
                f"{self.name} is not stored as CDR with a ros2msg definition; source its message "
                "package, and record it again"
            )
        return decoder


def bag_files(path: Path, warnings: list[str] | None = None) -> list[Path]:
    """Return the file itself, or the files of a rosbag2 folder in the order of recording."""
    folder = path.parent if path.name == "metadata.yaml" else path
    if not folder.is_dir():
        return [path]
    # A recorder that was killed while compressing leaves both copies. Use the uncompressed one.
    parts: dict[str, Path] = {}
    for storage in ("mcap", "db3"):
        found = [*folder.glob(f"*.{storage}.zstd"), *folder.glob(f"*.{storage}")]
        parts = parts or {file.name.removesuffix(".zstd"): file for file in found}
    if not parts:
        raise InputError(
            "the folder holds no .mcap file and no .db3; give the folder that `ros2 bag record` "
            "made"
        )
    with suppress(OSError):
        index = (folder / "metadata.yaml").read_text("utf-8", errors="replace")
        named = set(re.findall(r"([^\s/'\"]+_\d+\.(?:mcap|db3))", index))
        missing = sorted(name for name in named if not any(p.endswith(name) for p in parts))
        if missing and len(missing) < len(named) and warnings is not None:
            warnings.append(f"the folder lacks {listed(missing)}, which metadata.yaml lists")
    order = sorted(parts, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    return [parts[name] for name in order]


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
    decompressor = zstandard.ZstdDecompressor()
    for file in files:
        schemas: dict[int, records.Schema] = {}
        topics: dict[int, Topic] = {}
        for record in _records(file, warnings, may_be_empty=len(files) > 1):
            if isinstance(record, records.Message) and record.channel_id in topics:
                data = record.data
                if data.startswith(_ZSTD):
                    data = _decompressed_message(decompressor, data)
                yield topics[record.channel_id], record.log_time, data
            elif isinstance(record, records.Metadata) and metadata is not None:
                metadata[record.name] = record.metadata
            elif isinstance(record, records.Schema):
                schemas[record.id] = record
            elif isinstance(record, records.Channel) and record.id not in topics:
                name = "/" + record.topic.lstrip("/")
                schema = schemas.get(record.schema_id)
                topics[record.id] = Topic(name, record.message_encoding, schema)


def _decompressed_message(decompressor: zstandard.ZstdDecompressor, data: bytes) -> bytes:
    """Return the message's bytes, or none if it is damaged. It then counts as cut short."""
    with suppress(zstandard.ZstdError):
        if zstandard.frame_content_size(data) <= _LARGEST_MESSAGE:
            return decompressor.decompress(data, max_output_size=_LARGEST_MESSAGE)
    return b""


def _records(file: Path, warnings: list[str], may_be_empty: bool = False) -> Iterator[Any]:
    with ExitStack() as stack:
        try:
            stream: Any = stack.enter_context(file.open("rb"))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from error
        try:
            if compressed := stream.peek(len(_ZSTD)).startswith(_ZSTD):
                unpacked: Any = zstandard.ZstdDecompressor().stream_reader(
                    stream, read_across_frames=True
                )
                stream = BufferedReader(unpacked)
            start = stream.peek(len(_SQLITE))
            if start.startswith(_SQLITE):
                yield from _sqlite_records(_temporary_copy(stream, stack) if compressed else file)
            elif start.startswith(ros1_bag.MAGIC):
                stream.read(len(ros1_bag.MAGIC))
                yield from ros1_bag.as_mcap_records(stream)
            elif start.startswith(_MCAP) or (not start and (may_be_empty or compressed)):
                yield from StreamReader(stream, validate_crcs=True).records
            else:
                raise InputError("is not an MCAP file, or any other kind of ROS bag")
        except InputError:
            raise
        except Exception:  # Damage surfaces as errors of struct, zstd, lz4, UTF-8, SQLite or mcap.
            warnings.append(
                f"{file.name} is cut short or damaged; only the part before the damage is used"
            )


def _temporary_copy(stream: IO[bytes], stack: ExitStack) -> Path:
    """Copy the stream to a temporary file, because SQLite reads only from files."""
    try:
        copy = Path(stack.enter_context(TemporaryDirectory(prefix="et-fleet-"))) / "bag.db3"
        with copy.open("wb") as file:
            shutil.copyfileobj(stream, file)
    except OSError as error:
        problem = f"cannot be decompressed ({error.strerror})"
        raise InputError(f"{problem}; set TMPDIR to a folder that has room") from error
    return copy


def _sqlite_records(file: Path) -> Iterator[records.McapRecord]:
    # SQLite's locks fail in a read-only folder. Only a bag with a write-ahead log needs them.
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
