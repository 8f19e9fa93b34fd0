# @package model.nbeats
tuner: keras_tuner

# The first trial, and the value of whatever is not searched.
params:
  blocks: 2
  units: 128
  learning_rate: 0.002
  batch_size: 512
  epochs: 3
  patience: 3
  weight_decay: 0.05

space:
  blocks: { low: 2, high: 3 }
  units: { low: 96, high: 160, step: 32 }
  learning_rate: { low: 0.001, high: 0.004, log: true }

# Changes for the last fit, of the best trial's parameters on all training rows.
final:
  epochs: 5
