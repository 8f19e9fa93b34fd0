# The thesis's 19 features, plus epidemic quantities estimated from the window and the network.
name: mechanistic
