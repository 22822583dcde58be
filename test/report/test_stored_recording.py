"""A recording of format 1, made by `et-fleet run --record`, must stay readable for ever."""

import json
import sys
from pathlib import Path

import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from et_fleet.cli import main

RECORDING = Path(__file__).with_name("format-1.mcap")
#: What the run that made it printed.
LIVE = json.loads(RECORDING.with_suffix(".json").read_text(encoding="utf-8"))


def rewritten(path, **changes):
    """Copy the recording in small chunks, with each named entry of its header changed."""
    with RECORDING.open("rb") as old, path.open("wb") as new:
        reader, writer = make_reader(old), Writer(new, chunk_size=2000)
        writer.start("ros2")
        (header,) = reader.iter_metadata()
        edited = {name: change(header.metadata[name]) for name, change in changes.items()}
        writer.add_metadata(header.name, header.metadata | edited)
        summary = reader.get_summary()
        for schema in summary.schemas.values():
            writer.register_schema(schema.name, schema.encoding, schema.data)
        for channel in summary.channels.values():
            writer.register_channel(channel.topic, "cdr", channel.schema_id)
        for _, channel, message in reader.iter_messages():
            writer.add_message(channel.id, message.log_time, message.data, message.log_time)
        writer.finish()
    return str(path)


def test_it_gives_the_figures_of_its_run_without_designing_again(tmp_path, capsys, monkeypatch):
    for module in ("et_design.designer", "rclpy", "et_msgs"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.chdir(tmp_path)
    assert main(["report", str(RECORDING), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for name, value in LIVE.items():
        if isinstance(value, dict):  # Later releases know more reasons.
            assert found[name] == dict.fromkeys(found[name], 0) | value
        else:
            assert found[name] == (pytest.approx(value) if name.endswith("_error") else value)
    assert list(tmp_path.iterdir()) == []
    assert main(["report", str(RECORDING)]) == 0
    printed = capsys.readouterr()
    assert "format-1.html" in printed.out
    for told in (found["warnings"][0], printed.err, Path("format-1.html").read_text("utf-8")):
        assert "the final error is above the certified bound" in told
    assert "a recording of ROS 2" in Path("format-1.html").read_text(encoding="utf-8")


def test_code_that_it_names_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "own_model.py").write_text("def rate(x, u): return x")
    monkeypatch.syspath_prepend(tmp_path)

    def with_own_model(text):
        assert "predictor: linear" in text
        return text.replace("linear", "'own_model:rate'").replace("pendulum", "'own_model:rate'")

    copy = rewritten(tmp_path / "own.mcap", scenario=with_own_model)
    assert main(["report", copy, "-o", str(tmp_path / "own.html")]) == 0
    assert "own_model" not in sys.modules


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": lambda _: "2"}, "has format 2"),
        ({"design": lambda text: text[:-9]}, "cannot be read"),
        ({"design": lambda _: "{}"}, "cannot be read"),
        ({"design": lambda text: text.replace('"period": 0.02', '"period": 0')}, "the period"),
        ({"scenario": lambda text: text.replace("plant", "plan")}, "cannot be read"),
    ],
)
def test_a_header_that_cannot_be_read_is_refused(changes, cause, tmp_path, capsys):
    assert main(["report", rewritten(tmp_path / "odd.mcap", **changes), "--json"]) == 2
    assert cause in capsys.readouterr().err


def test_a_file_cut_or_damaged_anywhere_gives_its_whole_part_or_a_cause(tmp_path, capsys):
    path = tmp_path / "cut.mcap"
    whole = Path(rewritten(path)).read_bytes()
    durations = set()
    for place in range(0, len(whole), len(whole) // 15):
        for data in (whole[:place], whole[:place] + b"\xff" * 8 + whole[place + 8 :]):
            path.write_bytes(data)
            code = main(["report", str(path), "--json"])
            printed = capsys.readouterr()
            if code:
                assert (code, str(path) in printed.err) == (2, True)
                continue
            found = json.loads(printed.out)
            durations.add(found["duration"])
            if found["duration"] < LIVE["duration"]:
                assert "cut short or damaged" in found["warnings"][0]
    assert len(durations) > 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "cannot be read"), (b"plant: {}", "not an MCAP"), (b"SQLite format 3", "no scenario")],
)
def test_another_kind_of_file_is_refused_and_an_old_report_stays(content, cause, tmp_path, capsys):
    path, page = tmp_path / "run.mcap", tmp_path / "run.html"
    page.write_text("old")
    if content:
        path.write_bytes(content)
    assert main(["report", str(path), "-o", str(page)]) == 2
    assert cause in capsys.readouterr().err
    assert page.read_text() == "old"


def test_the_report_never_replaces_a_recording(tmp_path):
    path = tmp_path / "run.bag"
    path.write_bytes(RECORDING.read_bytes())
    assert main(["report", str(path), "-o", str(path)]) == 2
    assert path.read_bytes() == RECORDING.read_bytes()
