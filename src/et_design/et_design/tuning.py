"""The settings of the tuner and of its trials, each with its reason."""

from typing import NamedTuple


class Effort(NamedTuple):
    """How many candidates a round has for each knob, and how many rounds there are."""

    candidates_a_knob: int
    rounds: int
    most_rounds: int = 7


# The tuner.

#: For trials that are whole runs of more than `SHORT_RUN` ticks. A round is one batch in the
#: simulator, and thirty more fleets in it cost about one more run. The first round is spread
#: widely, so a second is always needed.
QUICK, SHORT_RUN = Effort(candidates_a_knob=3, rounds=2, most_rounds=3), 500
#: For short trials, and for comparisons that the user has asked for.
THOROUGH = Effort(candidates_a_knob=6, rounds=5)
#: After its `rounds`, the search goes on while a round changes the cost by this factor, or comes
#: closer to a goal that is still missed.
WORTH_A_ROUND = 1.15
#: Each round searches this part of the last round's range, unless the best setting is still moving.
NARROWING = 0.6
#: Event times are chaotic, so costs or errors within this factor cannot be told apart.
NOTICEABLE = 1.04
#: The smoothing of the fitted model, for knobs that span -1 to 1. It evens out that chaos.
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
#: worst error roughly follows a Gumbel distribution, which exceeds that once in 1,000 runs.
DEVIATIONS = 5.0
#: The same margin for trials that are harsher than the scenario: more loss, or a faster recording.
DEVIATIONS_WHEN_HARSHER = 3.3
#: The goal is also at least this many times any error that was seen. That allows for what the
#: simulator leaves out, such as ticks that are not in step.
LEAST_MARGIN = 1.06
#: The margin used during exploration, which runs only one seed.
USUAL_MARGIN = 1.15
#: The extra margin behind a random leader, which may do something harder than any that was tried.
RANDOM_MARGIN = 1.1
#: Under loss, it takes about `LOSSES_A_MISS` losses in a row to miss the goal. So a little more
#: loss makes a miss much more common. Trials add enough to show a miss of one run in `RUNS_SHOWN`.
LOSSES_A_MISS, RUNS_SHOWN = 4.5, 50
#: With `min_separation` and much loss, a follower sometimes waits for a robot that it has not
#: heard, whatever the threshold. This share of the seeds may miss the goal for that reason, which
#: is a few real runs in a hundred. The design then warns.
MAY_WAIT = 0.15
#: The chance of losing several packets in a row, such as all copies of a broadcast, that is small
#: enough to ignore. For scale, a check sends some 10,000 broadcasts.
RARELY_LOST = 1e-6
#: Where all copies are lost more often than that, resends may cost this many times the packets.
WORTH_OF_RESENDS = 1.2
#: The number of copies while the other knobs are explored under loss, so that luck matters little.
EXPLORED_COPIES = 4
#: How many of the hardest stretches of the leader's run are confirmed with every seed, and how many
#: are explored. Exploration counts packets on `TYPICAL_STRETCHES`, or on a fifth of all if more.
CONFIRMED_STRETCHES, HARD_STRETCHES, TYPICAL_STRETCHES = 12, 5, 5
#: Real robots are worse than their data sheets. A weak one has this many times the lag and this
#: part of the strength, and must stay within `WEAK_ALLOWANCE` times the goal.
WEAK_LAG, WEAK_STRENGTH, WEAK_ALLOWANCE = 1.5, 0.85, 2.0
#: A refusal suggests this many times the smallest error that was found. The margin is needed
#: because a search for the suggested goal tries other settings.
OFFER = 1.15
#: A trial of more ticks than this would make a design take hours.
MOST_TICKS = 1_000_000
