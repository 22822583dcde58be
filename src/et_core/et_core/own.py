"""What each robot has for itself: its model, gains, limits and health checks."""

from dataclasses import dataclass

from et_core.arrays import Floats
from et_core.declared import declared
from et_core.formation.settings import Formation


@dataclass(frozen=True, eq=False, kw_only=True)
class Hardware:
    """The robot's own sensor and actuator."""

    C: Floats | None = declared(
        float,
        "The sensor measures Cx. If left out, it measures the whole state.",
        None,
        shape=("m", "n"),
        since=2,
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
        "The largest error of a healthy sample, as the length of the error vector.",
        0.0,
        minimum=0,
        since=2,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Gains:
    """The gains of the robot's feedback, filters, trigger and brake."""

    K: Floats = declared(float, "Gain of u = -Kz, row by row.", shape=("p", "n"))
    Y: Floats = declared(
        float, "The solution of the Riccati equation. It weights z in theorem1.", shape=("n", "n")
    )
    Q: Floats = declared(float, "The state weight. It weights z in theorem2.", shape=("n", "n"))
    actuator_gain: Floats | None = declared(
        float,
        "Under relay: the gain on the difference between the wanted input and the real input, "
        "which lags.",
        None,
        shape=("p", "p"),
        since=2,
    )
    observer_gain: Floats | None = declared(
        float,
        "The observer's gain, by which each sample corrects the estimated state. If left out, "
        "the sample is used as the state.",
        None,
        shape=("n", "m"),
        since=2,
    )
    leader_gain: Floats | None = declared(
        float,
        "The gain of a driven leader's observer, which estimates the state and input that it "
        "broadcasts.",
        None,
        shape=("n + p", "m"),
        since=2,
    )
    bias_gain: Floats | None = declared(
        float,
        "The gain that estimates a constant push from a lasting difference between the "
        "samples and their predictions.",
        None,
        shape=("p", "m"),
        since=3,
    )
    bias_rate: float = declared(
        float, "How quickly a constant push is learned, in 1/s.", 1.0, above=0, since=3
    )
    drift_metric: Floats | None = declared(
        float,
        "The matrix W of the distance √(e'We) that `drift` limits, where e is [x, u] minus "
        "its prediction. If left out, the distance is ‖x − x̂‖.",
        None,
        shape=("n + p", "n + p"),
        since=2,
    )
    brake_gain: Floats | None = declared(
        float,
        "The braking gain G. If given, the safe command is u = -Gx.",
        None,
        shape=("p", "n"),
        since=2,
    )
    hold_gain: Floats | None = declared(
        float,
        "The gain that keeps a braked robot where it came to rest.",
        None,
        shape=("p", "n"),
        since=2,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Limits:
    """Limits on what the robot may command."""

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
        "The largest constant push that is cancelled, in the input's units. If left out, no push "
        "is cancelled.",
        None,
        shape=("p",),
        minimum=0,
        since=3,
    )
    safe_command: Floats | None = declared(
        float,
        "The input while the follower waits or has stopped for safety. Zero if left out.",
        None,
        shape=("p",),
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
    """When the robot stops trusting its sensor or its neighbours, and when it reports trouble."""

    neighbour_timeout: float | None = declared(
        float,
        "A follower stops using a neighbour that has been silent for this many seconds. Never "
        "if left out.",
        None,
        above=0,
    )
    leader_timeout: float | None = declared(
        float,
        "A follower sends its safe command when the leader's data is this many seconds old. "
        "Never if left out.",
        None,
        above=0,
    )
    sensor_timeout: float = declared(
        float,
        "A follower sends its safe command after this many seconds without a good sample.",
        0.25,
        above=0,
    )
    input_timeout: float | None = declared(
        float,
        "The leader's input is no longer used when it is this many seconds old. Never if left out.",
        None,
        above=0,
        since=2,
    )
    max_skew: float = declared(
        float,
        "Seconds by which a neighbour's stamps may be off, once its clock offset is corrected.",
        0.25,
        above=0,
    )
    clock_doubt: float | None = declared(
        float,
        "A neighbour's clock is not corrected if its measured offset is below this many "
        "seconds. `max_skew` if left out.",
        None,
        above=0,
        since=3,
    )
    loss: float | None = declared(
        float,
        "The share of lost broadcasts that the design allows for. The node reports a clearly "
        "higher share.",
        None,
        minimum=0,
        since=3,
    )
    longest_silence: float | None = declared(
        float,
        "The longest silence of a neighbour that the design allows for, in seconds. The node "
        "reports a longer one.",
        None,
        above=0,
        since=3,
    )
    delay: float = declared(
        float,
        "The expected delay of a broadcast, in seconds. It is not counted as a clock offset.",
        0.0,
        minimum=0,
        since=2,
    )
    max_jump: float = declared(
        float,
        "A sample is refused if it is further than this from any state that the robot could "
        "have reached. 0 turns the check off.",
        0.0,
        minimum=0,
        since=2,
    )
    jump_weights: Floats | None = declared(
        float,
        "The weight of each measured value in the distance that `max_jump` limits. 1 if left out.",
        None,
        shape=("m",),
        minimum=0,
        since=2,
    )
    leader_max_input: Floats | None = declared(
        float,
        "The limits of the leader's inputs, for the check of `max_jump`. `max_input` if left out.",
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
        float,
        "Seconds for which a follower may be outside `tolerance` without coming closer.",
        10.0,
        above=0,
        since=2,
    )
    stillness: float = declared(
        float,
        "A leader that stays within this distance counts as standing still.",
        0.01,
        above=0,
        since=3,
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

    #: The fields of `Geometry` are the same on all robots. The other fields may differ.
    formation: Formation
