# What a robot tells its listeners. It stands alone: no earlier message is needed to use it.

# Values of `reason`.
uint8 HANDSHAKE=0
uint8 ENGAGE=1
uint8 TRIGGER=2
uint8 DRIFT=3
uint8 HEARTBEAT=4
uint8 RELAY=5
uint8 STATUS=6
uint8 COPY=7

# When x was measured.
builtin_interfaces/Time stamp
# Stamp of the leader's data that the sender acts on. A negative `sec` means that there is none.
builtin_interfaces/Time leader_stamp
# Drawn anew each time the sender starts its handshake.
uint32 boot_id
# Counts the broadcasts of one boot, from 1.
uint32 sequence
# Fingerprint of the sender's model. Listeners ignore a model other than their own.
uint32 model
# Why it was sent.
uint8 reason
# True when the sender is not following the leader, and must not be followed.
bool cut_off
# The combinational state at the sender's last event. Zero from the leader.
float64[] z
# The sender's state at `stamp`.
float64[] x
# The input applied from `stamp` on, after saturation. From the leader, the same as leader_u, or zero.
float64[] u
# The sender's estimate of the leader's state at `stamp`. Empty unless the law is relay, or there
# is a `formation`.
float64[] leader_x
# The leader's estimate of its own input at `leader_stamp`. Empty unless the leader is driven.
float64[] leader_u
# True when the leader's message at `leader_stamp` was to pause the fleet. `cut_off` is then true too.
bool paused
# Empty unless the fleet has a frame, shapes or a separation: the sender's place [x, u] at `stamp`.
# With shapes, there follow the one that is left, the one that is taken, and the part that is done.
float64[] formation
# Seconds within which the sender will speak again, if that is longer than its heartbeat, as it is
# in a fleet at rest. Otherwise 0.
float32 silence
# Seconds after `stamp` at which it was sent, if it passes news on between two ticks. Otherwise 0.
# Listeners need that to measure the sender's clock.
float32 sent_after
# Nanoseconds to add to `leader_stamp`, which is in the sender's time, to get the leader's own stamp.
# It tells which news is the same. It is 0 while the clocks agree.
int64 leader_clock_offset
# The rest of what a follower needs to find its place. It is read only with `leader_x`.
Track track
