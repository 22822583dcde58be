# How far the robots' nodes in one process have got. A simulator in lock step waits for
# these, so that load cannot change a result. Real robots do not send them.

# The robots of this process. The other arrays have one entry for each.
string[] robots
# Sensor samples handled so far.
uint32[] samples
# Commands published so far.
uint32[] commands
# Broadcasts published so far.
uint32[] sent
# Broadcasts received so far.
uint32[] heard
# True once all of these robots' topics are connected.
bool connected
