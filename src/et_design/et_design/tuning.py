"""The settings of the tuner and of its trials, each with its reason."""

from typing import NamedTuple


class Effort(NamedTuple):
    """How many candidates a round has for each knob, and how many rounds there are at least."""

    candidates_a_knob: int
    rounds: int


# The tuner.

#: Where each trial is a whole run. A round is one batch in the simulator, and forty more fleets in
#: it cost about one more run. The first round is spread widely, so a second is always needed.
QUICK = Effort(candidates_a_knob=4, rounds=2)
#: Where trials are short stretches of a run, or the user has asked for a comparison.
THOROUGH = Effort(candidates_a_knob=6, rounds=5)
#: Up to this many rounds follow while the last changed the cost by this factor, or came closer to a
#: goal that is still missed.
MOST_ROUNDS, WORTH_A_ROUND = 7, 1.15
#: Each round looks this much more closely than the last, unless the best is still moving away.
NARROWING = 0.6
#: Event times are chaotic, so costs or errors within this factor cannot be told apart.
NOTICEABLE = 1.04
#: The smoothing of the fitted model, in knobs that span -1 to 1. It evens out that chaos.
SMOOTHING = 0.4
#: The model's logarithms are raised by this times the squared distance to the nearest setting that
#: was tried. Otherwise it would promise the most where it knows the least.
DOUBT = 0.08
#: The thresholds that are confirmed together, as powers of `LADDER_STEP`. Most are below the
#: model's choice, since more seeds find larger errors.
LADDER, LADDER_STEP = (-2, -1, 0, 1), 1.13

# Trials.

#: Fresh seeds that confirm a design. With fewer, their spread is too uncertain to build on.
SEEDS = 10
#: The goal is kept this many standard deviations above the mean of the seeds' worst errors. A
#: largest error has about Gumbel's distribution, which passes that once in 1,000 runs.
DEVIATIONS = 5.0
#: Fewer do where the trials are harsher than the scenario: with more loss, or a faster recording.
DEVIATIONS_WHEN_HARSHER = 3.3
#: The goal is also this many times any error that was seen. That is for what the simulator leaves
#: out, such as ticks that are not in step.
LEAST_MARGIN = 1.06
#: What stands for these margins during exploration, which runs one seed. Also the further margin
#: behind a random leader, which may do something harder than any that was tried.
USUAL_MARGIN, RANDOM_MARGIN = 1.15, 1.1
#: Trials lose so many times more packets while confirming, and while exploring. A miss takes
#: several losses in a row, and so few seeds then show what would be rare.
MORE_LOSS = 1.25, 2.2
#: The hardest stretches of the leader's run that get every seed, and that exploration runs. It
#: runs `TYPICAL_STRETCHES` too, or a fifth of all if that is more, to count the traffic.
CONFIRMED_STRETCHES, HARD_STRETCHES, TYPICAL_STRETCHES = 12, 5, 5
#: Real robots are worse than their data sheets. A weak one has this many times the lag and this
#: part of the strength, and must stay within `WEAK_ALLOWANCE` times the goal.
WEAK_LAG, WEAK_STRENGTH, WEAK_ALLOWANCE = 1.5, 0.85, 2.0
#: A refusal offers this many times the least error that was found, since a search for that goal
#: takes another path.
OFFER = 1.15
#: A trial of more ticks than this would make a design take hours.
MOST_TICKS = 1_000_000
