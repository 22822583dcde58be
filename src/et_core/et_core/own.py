"""What each robot has for itself: its model, gains, limits and health checks."""

from dataclasses import dataclass

from et_core.arrays import Floats
from et_core.declared import declared
from et_core.formation.settings import Formation


@dataclass(frozen=True, eq=False, kw_only=True)
class Hardware:
    """The robot's own sensor and actuator."""

    C: Floats | None = declared(
        float, "The sensor gives Cx. The whole state if left out.", None, shape=("m", "n"), since=2
    )
    actuator_lag: float = declared(
        float,
        "Time constant, in seconds, with which a follower's real input follows its command.",
        0.0,
        minimum=0,
        since=2,
    )
    sensor_noise: float = declared(
        float,
        "Bound on the length of a sample's error, which is no fault.",
        0.0,
        minimum=0,
        since=2,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Gains:
    """Of its feedback, its filters, its trigger and its brake."""

    K: Floats = declared(float, "Gain of u = -Kz, row by row.", shape=("p", "n"))
    Y: Floats = declared(float, "Riccati solution; weighs z in theorem1.", shape=("n", "n"))
    Q: Floats = declared(float, "State weight; weighs z in theorem2.", shape=("n", "n"))
    actuator_gain: Floats | None = declared(
        float,
        "Under relay, feeds back what the lagging input still lacks.",
        None,
        shape=("p", "p"),
        since=2,
    )
    observer_gain: Floats | None = declared(
        float,
        "Corrects the estimate of the state by each sample. Without it the sample is the state.",
        None,
        shape=("n", "m"),
        since=2,
    )
    leader_gain: Floats | None = declared(
        float,
        "The same for a driven leader's estimate of its state and input, which it broadcasts.",
        None,
        shape=("n + p", "m"),
        since=2,
    )
    bias_gain: Floats | None = declared(
        float,
        "From a lasting difference between the samples and their predictions, to the push that "
        "causes it.",
        None,
        shape=("p", "m"),
        since=3,
    )
    bias_rate: float = declared(
        float, "How quickly a constant push is learned, in 1/s.", 1.0, above=0, since=3
    )
    drift_metric: Floats | None = declared(
        float,
        "W of the distance √(e'We) between [x, u] and its prediction. ‖x − x̂‖ if left out.",
        None,
        shape=("n + p", "n + p"),
        since=2,
    )
    brake_gain: Floats | None = declared(
        float, "With it the safe command brakes: u = -(this)x.", None, shape=("p", "n"), since=2
    )
    hold_gain: Floats | None = declared(
        float, "Keeps a braked robot where it came to rest.", None, shape=("p", "n"), since=2
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Limits:
    """What it may command."""

    max_input: Floats | None = declared(
        float, "Limit on the size of each input.", None, shape=("p",), above=0
    )
    max_speed: float | None = declared(
        float, "Limit on a follower's speed, in any direction.", None, above=0, since=2
    )
    max_turn_rate: float | None = declared(
        float, "Limit on a base's turn rate, in rad/s.", None, above=0, since=2
    )
    max_bias: Floats | None = declared(
        float,
        "The largest constant push that is cancelled, as an input. None if left out.",
        None,
        shape=("p",),
        minimum=0,
        since=3,
    )
    safe_command: Floats | None = declared(
        float, "The input while waiting or safe. Zero if left out.", None, shape=("p",)
    )
    brake_delay: float = declared(
        float,
        "Seconds that a follower which has just started waits for the leader, before it brakes.",
        0.0,
        minimum=0,
        since=2,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Health:
    """When it stops believing its sensor or its neighbours, and when it reports trouble."""

    neighbour_timeout: float | None = declared(
        float, "Seconds of silence before a neighbour is dropped. Never if left out.", None, above=0
    )
    leader_timeout: float | None = declared(
        float,
        "Age of the leader's data at which a follower goes safe. Never if left out.",
        None,
        above=0,
    )
    sensor_timeout: float = declared(
        float, "Seconds without a good sample before the safe command.", 0.25, above=0
    )
    input_timeout: float | None = declared(
        float,
        "Age at which the leader's input is no longer believed. Never if left out.",
        None,
        above=0,
        since=2,
    )
    max_skew: float = declared(
        float,
        "Seconds by which a neighbour's stamps may be off, after the measured clock offset.",
        0.25,
        above=0,
    )
    clock_doubt: float | None = declared(
        float,
        "A clock that is measured to within these seconds of ours is trusted as it is. "
        "`max_skew` if left out.",
        None,
        above=0,
        since=3,
    )
    loss: float | None = declared(
        float,
        "The share of lost broadcasts that was designed for. Clearly more is a trouble.",
        None,
        minimum=0,
        since=3,
    )
    longest_silence: float | None = declared(
        float,
        "Seconds between two broadcasts heard that were designed for. More is a trouble.",
        None,
        above=0,
        since=3,
    )
    delay: float = declared(
        float,
        "Seconds that a broadcast is expected to take, which is no clock skew.",
        0.0,
        minimum=0,
        since=2,
    )
    max_jump: float = declared(
        float,
        "A sample further than this from what the robot could have done is not believed. "
        "0 turns the check off.",
        0.0,
        minimum=0,
        since=2,
    )
    jump_weights: Floats | None = declared(
        float,
        "Multiply the measured values in that distance. 1 if left out.",
        None,
        shape=("m",),
        minimum=0,
        since=2,
    )
    leader_max_input: Floats | None = declared(
        float,
        "What the leader's inputs could be, for that check. `max_input` if left out.",
        None,
        shape=("p",),
        minimum=0,
        since=2,
    )
    tolerance: float = declared(
        float,
        "A follower that stays further than this from its place reports it.",
        1.0,
        above=0,
        since=2,
    )
    transient: float = declared(
        float, "Seconds for which it may be that far without coming closer.", 10.0, above=0, since=2
    )
    stillness: float = declared(
        float, "A leader that stays within this distance stands still.", 0.01, above=0, since=3
    )
    travels: bool = declared(
        bool,
        "Whether the robot drives or flies about. It then stops sooner when it is unsure.",
        None,
        since=3,
        implied_by="max_jump",
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Own(Health, Limits, Gains, Hardware):
    """Settings that can differ between the robots of a fleet. No other robot needs them."""

    #: Of these, the fields that `Geometry` lacks are its own.
    formation: Formation
