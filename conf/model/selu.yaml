# @package model.selu
tuner: keras_tuner

# The first trial, and the value of whatever is not searched.
params:
  layers: 4
  units: 60
  learning_rate: 0.002
  batch_size: 512
  epochs: 4
  patience: 6

space:
  layers: { low: 3, high: 5 }
  units: { low: 40, high: 80, step: 5 }
  learning_rate: { low: 0.002, high: 0.008, log: true }

# Changes for the last fit, of the best trial's parameters on all training rows.
final:
  epochs: 32
  patience: 20
