# Real routes and populations from data/raw. Passenger volumes are estimated from route counts.
name: starter
trips_per_year: 1.43e9
departures_route_exponent: 1.14
departures_population_exponent: 0.17
arrivals_route_exponent: 1.13
