"""What earlier releases left with their users. Each folder here is one release:

- `manual.md` has the code blocks of its manual;
- `interface.yaml` has the flags, names and executables that the manual's text named;
- each folder in it is one fleet, with the files that the release wrote for its `scenario.yaml`:
  `parameters.yaml`, the recording `run.mcap`, and what `--json` printed.

To add a release, add such a folder.
"""

import shlex
from pathlib import Path

import yaml

from support.manual import blocks

HERE = Path(__file__).parent
RELEASES = sorted(file.parent for file in HERE.glob("*/manual.md"))
FLEETS = sorted(file.parent for file in HERE.glob("*/*/scenario.yaml"))


def label(folder):
    return folder.relative_to(HERE).as_posix()


def code(language, releases=RELEASES):
    """The code blocks in that language, each once."""
    found = (block for release in releases for block in blocks(release / "manual.md"))
    return list(dict.fromkeys(block.text for block in found if block.language == language))


def shell_lines():
    lines = (line for text in code("sh") for line in text.replace("\\\n", "").splitlines())
    split = (tuple(w for w in shlex.split(line, comments=True) if w != "&") for line in lines)
    return list(dict.fromkeys(split))


def promised(key):
    """What all releases list under that key of `interface.yaml`."""
    listed = (yaml.safe_load((each / "interface.yaml").read_text("utf-8")) for each in RELEASES)
    return [entry for interface in listed for entry in interface.get(key, ())]
