# What the leader did lately, beyond its state and input. It is part of a Broadcast.

# In the frame `trail`, the last knot of the trail. In the frame `leader`, that frame's origin.
float64[2] origin
# Metres between the knots of the trail.
float32 knot_spacing
# How the formation's frame moves at the broadcast's stamp: q and its first two rates, and then the
# same of x and of y. Zeros at the end are left out. In the frame `leader`, q is the heading and
# (x, y) counts from `origin`. On a trail, q is the leader's distance past the last knot, and (x, y)
# is added to the knots. Empty in the frame `fleet`.
float32[] frame
# With a time gap: how many seconds before `leader_stamp` each keyframe was, the oldest first.
float32[] past_ages
# A row for each keyframe: leader_x, leader_u, the shape and the frame, each less its present value.
# The frame is [x, y, q], then the rates of those, then their accelerations.
float32[] past
# The direction from each knot to the next, the oldest first. 65,536 is a whole turn.
int16[] trail
# True when the leader stands still, and so may be silent for `rest_heartbeat` seconds.
bool resting
