"""The first stage of a follower: what the leader did lately, in metres and seconds."""
