train: 110000
validation: 20000
test: 20000
shard_size: 10000

# The thesis's ranges, ends included. All are uniform but mortality_rate, a truncated exponential.
r0: [2, 20]
recovery_days: [2, 30]
mortality_rate: [0.01, 1] # share of the infected who die each day
n_closed: [0, 19]
react_time: [1, 30]
