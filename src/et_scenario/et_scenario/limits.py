"""How large an input may be. Anything larger is refused before it costs time or memory."""

from dataclasses import dataclass

MAX_FOLLOWERS = 10_000
MAX_EDGES = 50_000
MAX_STATES = 50
MAX_INPUTS = 50
MAX_COPIES = 10
MAX_SHAPES = 16
MAX_IN_FORMATION = 500  # Followers. The design looks at every pair of them.
MAX_EVENTS = 2_000
MAX_NESTING = 16
MAX_ALIASES = 20_000
#: Products of a few such numbers are still far from overflow.
MAX_MAGNITUDE = 1e30
#: Sums of a few such times still fit in 64 bits of nanoseconds.
MAX_SECONDS = 1e8
#: A recorded leader. An hour at 1 kHz is 3,600,000 samples.
TRACE_SAMPLES = 5_000_000
TRACE_MEGABYTES = 1_000


@dataclass(frozen=True)
class FileLimits:
    megabytes: int
    #: Keys, numbers, words and lists, with each alias counted as all that it stands for.
    values: int


SCENARIO_FILE = FileLimits(megabytes=8, values=250_000)
PARAMETER_FILE = FileLimits(megabytes=128, values=20_000_000)
#: Seconds by which a follower may lag. Every broadcast tells what the leader did in that time.
MAX_TIME_GAP = 300.0
