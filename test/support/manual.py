"""The code blocks of the README and the manual, and a reader who follows them."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Block(NamedTuple):
    language: str
    text: str


def blocks(page):
    text = (ROOT / page).read_text("utf-8")
    return [Block(*found) for found in re.findall(r"^```(\w+)\n(.*?)^```$", text, re.M | re.S)]


def follow(block, folder, environment=os.environ, python=sys.executable):
    """Do what the block says in `folder`, and return what it printed.

    A YAML block names its file in its first line. Whatever a shell leaves running is ended.
    """
    if block.language == "yaml":
        name = re.match(r"# (?:more for )?(\S+\.yaml)\n", block.text)[1]
        with (folder / name).open("a", encoding="utf-8") as file:
            file.write(block.text)
        return ""
    command = {"sh": ["bash", "-ec"], "python": [python, "-c"]}[block.language]
    path = os.pathsep.join([str(Path(python).parent), environment["PATH"]])
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        process = subprocess.Popen(
            [*command, block.text],
            cwd=folder,
            env={**environment, "PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            process.wait(900)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
        printed.seek(0)
        output = printed.read()
    assert process.returncode == 0 and "Traceback" not in output, f"{block.text}\n{output}"
    return output
