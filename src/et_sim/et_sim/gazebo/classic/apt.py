"""Fetch Debian 11 packages with this machine's apt, leaving the machine's own state alone."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from et_core.errors import InputError, RunError

KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
MIRROR_VARIABLE = "ET_FLEET_DEBIAN_MIRROR"
_SUITE = "bullseye"
_LISTED = "$(ORIGIN)\t$(LABEL)\t$(RELEASE)\t$(COMPONENT)\t$(REPO_URI)"

# Read after the machine's own settings, so its proxies and credentials still apply.
_SETTINGS = """\
#clear APT::Update;
#clear APT::Default-Release;
#clear APT::Architectures;
APT::Install-Recommends "false";
APT::Install-Suggests "false";
APT::Update::Error-Mode "any";
Acquire::Languages "none";
Acquire::Retries "3";
Dir::Cache "{folder}";
Dir::Cache::pkgcache "pkgcache.bin";
Dir::Cache::srcpkgcache "srcpkgcache.bin";
Dir::State "{folder}";
Dir::State::lists "{folder}/lists";
Dir::State::status "{folder}/status";
Dir::Etc::SourceList "{folder}/sources.list";
Dir::Etc::SourceParts "{folder}/none";
Dir::Etc::Preferences "{folder}/status";
Dir::Etc::PreferencesParts "{folder}/none";
"""


def configured_mirrors() -> list[str]:
    """Return the sources in apt's set-up that may be Debian mirrors."""
    for options in ([], ["--no-release-info"]):
        command = ["apt-get", "indextargets", *options, "--format", _LISTED]
        mirrors = debian_mirrors(subprocess.run(command, capture_output=True, text=True).stdout)
        if mirrors:
            return mirrors
    return []


def debian_mirrors(listing: str) -> list[str]:
    """Pick Debian's mirrors from apt's listing: by origin, or before any update by address."""
    mirrors = []
    for line in listing.splitlines():
        origin, label, release, component, address = line.split("\t")
        unknown = origin in ("", "$(ORIGIN)")
        debian = "debian" in address.lower() if unknown else origin == label == "Debian"
        if debian and component == "main" and "-" not in release and "/" not in release:
            mirrors.append(address)
    return list(dict.fromkeys(mirrors))


class Apt:
    """apt-get with its state in `folder`. Its processes hold the descriptor `lock`."""

    def __init__(self, folder: Path, lock: int) -> None:
        self._folder = folder
        self._lock = lock
        for name in ("lists/partial", "archives/partial", "none", "packages"):
            (folder / name).mkdir(parents=True)
        (folder / "status").touch()
        (folder / "apt.conf").write_text(_SETTINGS.format(folder=folder))

    def choose_mirror(self, mirrors: Sequence[str]) -> str:
        """Read the package list from the first mirror that has it, with Debian's signature."""
        failures = []
        for mirror in mirrors:
            source = f"deb [signed-by={KEYRING}] {mirror} {_SUITE} main\n"
            (self._folder / "sources.list").write_text(source)
            try:
                self._run("update")
            except RunError as error:
                failures.append(str(error))
            else:
                return mirror
        tried = "".join(f"\n{failure}" for failure in failures)
        raise InputError(
            f"found no mirror of Debian 11 ({_SUITE}). Name one with "
            f"`et-fleet gazebo install --mirror URL`, or set {MIRROR_VARIABLE}{tried}"
        )

    def with_dependencies(self, packages: Sequence[str]) -> list[str]:
        # Lines of 'ADDRESS' NAME_VERSION_ARCHITECTURE.deb SIZE; --simulate takes far longer.
        plan = self._run("--print-uris", "--yes", "install", *packages).splitlines()
        return [line.split()[1].partition("_")[0] for line in plan if line.startswith("'")]

    def download(self, packages: Sequence[str]) -> list[Path]:
        """Return the packages' files, which apt has checked against the signed list."""
        self._run("download", *packages)
        return list((self._folder / "packages").glob("*.deb"))

    def _run(self, *arguments: str) -> str:
        answer = subprocess.run(
            ["apt-get", "-c", str(self._folder / "apt.conf"), "-q", *arguments],
            cwd=self._folder / "packages",
            env={**os.environ, "LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            pass_fds=[self._lock],
        )
        if answer.returncode:
            raise RunError("apt-get failed: " + "\n".join(answer.stderr.strip().splitlines()[-4:]))
        return answer.stdout
