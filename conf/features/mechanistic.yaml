# The 19, plus epidemic quantities estimated from the window and the network.
name: mechanistic
