# @package model.autoregression
tuner: optuna

# The first trial, and the value of whatever is not searched.
params:
  ridge: 0.001
  most_rows: 200000

space:
  ridge: { low: 0.0001, high: 0.1, log: true }
