"""The settings of the tuner and of its trials, each with its reason."""

from typing import NamedTuple


class Effort(NamedTuple):
    """How many candidates a round has for each knob, and how many rounds there are."""

    candidates_a_knob: int
    rounds: int
    most_rounds: int = 7


# The tuner.

#: Where each trial is a whole run, of more than `SHORT_RUN` ticks. A round is one batch in the
#: simulator, and thirty more fleets in it cost about one more run. The first round is spread
#: widely, so a second is always needed.
QUICK, SHORT_RUN = Effort(candidates_a_knob=3, rounds=2, most_rounds=3), 500
#: Where trials are short, or the user has asked for a comparison.
THOROUGH = Effort(candidates_a_knob=6, rounds=5)
#: More than the least number of rounds follow while the last changed the cost by this factor, or
#: came closer to a goal that is still missed.
WORTH_A_ROUND = 1.15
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
#: Each further ladder takes wider steps, so this many reach a threshold that is 25 times off.
MOST_LADDERS = 3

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
#: Under loss, a miss takes about the first number of losses in a row. So trials that lose a little
#: more make it much more common, and they lose enough to show what one run in the second would.
LOSSES_A_MISS, RUNS_SHOWN = 4.5, 50
#: With `min_separation` and much loss, a follower waits for a robot that it has not heard, at any
#: threshold. This share of the seeds may show that: a few real runs in a hundred. The design warns.
MAY_WAIT = 0.15
#: A check sends some 10,000 broadcasts. Where all copies of one are lost more often than the first
#: number, resends are chosen even if they take the second number times the packets.
RARELY_LOST, WORTH_OF_RESENDS = 1e-6, 1.2
#: The copies with which the other knobs are explored under loss, so that luck plays little part.
EXPLORED_COPIES = 4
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
