"""Machines on a radio, made of Linux namespaces. Nothing here touches the host's own network.

Each namespace is held by a process and has no name, so it ends with the test however that ends.
"""

import json
import random
import shutil
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

# With a /dev/shm and a machine id of its own, DDS cannot take shared memory to another host.
_HOLD = """set -e
mount -t tmpfs tmpfs /dev/shm
tr -d - </proc/sys/kernel/random/uuid >/dev/shm/machine-id
[ ! -e /etc/machine-id ] || mount --bind /dev/shm/machine-id /etc/machine-id
[ ! -d /proc/sys/net/ipv6 ] || echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
ip link set lo up
echo ready
exec cat
"""
_RADIO = 'iifname "radio*" oifname "radio*"'
_RULES = f"""
table bridge air {{
    counter offered {{}}
    counter lost {{}}
    chain partition {{}}
    chain loss {{}}
    chain carry {{
        type filter hook forward priority 0
        {_RADIO} counter name offered
        {_RADIO} jump partition
        {_RADIO} jump loss
    }}
}}
"""


@cache
def why_unavailable():
    """Return why no network can be made here, or None if one can."""
    tools = ("unshare", "nsenter", "setpriv", "ip", "nft")
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        return f"needs {', '.join(missing)} (util-linux, iproute2, nftables)"
    try:
        with Network() as network:
            network.add("probe")
    except OSError as error:
        return f"needs the rights to make network namespaces, and bridge filtering: {error}"
    return None


class Host:
    """A machine with its own network and shared memory."""

    def __init__(self, cleanup):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        holder = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", _HOLD], **pipes)
        cleanup.enter_context(holder)
        if holder.stdout.readline() != b"ready\n":
            raise OSError(holder.stderr.read().decode().strip())
        self.pid = holder.pid
        self.port = self.address = None

    def command(self, *words, **environment):
        """Return a command line that runs here. Only in here may DDS look beyond loopback."""
        enter = ["nsenter", f"--target={self.pid}", "--net", "--mount", f"--wd={Path.cwd()}"]
        settings = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
        assignments = [f"{name}={value}" for name, value in (settings | environment).items()]
        env = ["env", "--unset=ROS_LOCALHOST_ONLY", *assignments]
        return ["setpriv", "--pdeathsig", "KILL", *enter, *env, *map(str, words)]

    def run(self, *words, script=None):
        done = subprocess.run(self.command(*words), input=script, capture_output=True, text=True)
        if done.returncode:
            raise OSError(f"{' '.join(words)}: {done.stderr.strip()}")
        return done.stdout


class Network:
    """Hosts on one switch. Faults hit only frames between two hosts that are on the radio."""

    def __enter__(self):
        with ExitStack() as cleanup:
            self.switch, self.hosts = Host(cleanup), {}
            self.switch.run(
                "ip", "link", "add", "air", "up", "type", "bridge", "mcast_snooping", "0"
            )
            self._nft(_RULES)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *error):
        self._cleanup.close()

    def add(self, name, wired=False):
        """Add a host. A wired one reaches all the others without loss, as their sensors do."""
        host = self.hosts[name] = Host(self._cleanup)
        number = len(self.hosts)
        host.port, host.address = f"{'wire' if wired else 'radio'}{number}", f"10.77.0.{number}"
        cable = f"link add {host.port} up master air type veth peer name eth0 netns {host.pid}"
        self.switch.run("ip", *cable.split())
        setup = f"address add {host.address}/24 dev eth0\nlink set eth0 up\n"
        host.run("ip", "-batch", "-", script=setup + "route add 224.0.0.0/4 dev eth0\n")
        return host

    def lose(self, chance):
        """Drop each IP packet with this chance. ARP is spared, as Wi-Fi's retries would."""
        self._set("loss", f"ether type ip numgen random mod 1000 < {round(1000 * chance)}")

    @contextmanager
    def losing_in_bursts(self, share, length, seed=0):
        """Meanwhile the radio has bad spells, of this mean `length` in seconds, that drop all."""
        shell = subprocess.Popen(
            self.switch.command("nft", "--interactive"),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
        )
        over, dice = threading.Event(), random.Random(seed)
        good = length * (1 - share) / share, b"flush chain bridge air loss\n"
        bad = length, b"add rule bridge air loss ether type ip counter name lost drop\n"

        def alternate():
            due = time.monotonic()
            while not over.is_set():
                for mean, line in (good, bad):
                    shell.stdin.write(line)
                    due += dice.expovariate(1 / mean)
                    over.wait(due - time.monotonic())
            shell.stdin.write(good[1])

        thread = threading.Thread(target=alternate)
        with shell:
            thread.start()
            try:
                yield
            finally:
                over.set()
                thread.join()

    def partition(self, *names):
        """Cut these hosts off from the rest of the radio."""
        ports = "{" + ", ".join(f'"{self.hosts[name].port}"' for name in names) + "}"
        outward, inward = (
            f"iifname {ports} oifname != {ports}",
            f"iifname != {ports} oifname {ports}",
        )
        self._set("partition", f"ether type ip {outward}", f"ether type ip {inward}")

    @contextmanager
    def silenced(self):
        """Meanwhile no host on the radio reaches any other."""
        self._set("partition", "ether type ip")
        try:
            yield
        finally:
            self.heal()

    def mute(self, name):
        """Cut one way only: the host hears the radio, but cannot answer."""
        self._set("partition", f'ether type ip iifname "{self.hosts[name].port}"')

    def heal(self):
        self._set("partition")

    def count(self, counter="offered"):
        """Return the `packets` and `bytes` that were `offered` to the radio, or `lost` on it."""
        listing = self.switch.run("nft", "--json", "list", "counter", "bridge", "air", counter)
        return json.loads(listing)["nftables"][-1]["counter"]

    def _set(self, chain, *matches):
        rules = [f"add rule bridge air {chain} {match} counter name lost drop" for match in matches]
        self._nft("\n".join([f"flush chain bridge air {chain}", *rules]))

    def _nft(self, script):
        self.switch.run("nft", "--file", "-", script=script + "\n")
