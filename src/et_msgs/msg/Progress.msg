# How far the robots' nodes in one process have got. A simulator in lock step waits for
# these, so that load cannot change a result. Real robots do not send them.

# The first robot of the process, and how many it has. The counts are totals over them.
string group
uint32 robots
# Sensor samples handled.
uint64 samples
# Commands published.
uint64 commands
# Broadcasts published.
uint64 sent
# Broadcasts received.
uint64 heard
