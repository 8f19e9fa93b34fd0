# Trips return, no compartment goes negative, and the world's population is constant.
name: conserving
days: 730
tolerance: 1.0e-6 # stop when the cases still to come fall under this share of the total; 0 never does
