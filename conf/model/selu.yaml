# @package model.selu
tuner: keras_tuner

# The first trial, and the value of whatever is not searched.
params:
  layers: 5
  units: 70
  learning_rate: 0.004
  batch_size: 1024
  epochs: 4
  patience: 6

space:
  layers: { low: 4, high: 5 }
  units: { low: 60, high: 80, step: 5 }
  learning_rate: { low: 0.003, high: 0.005, log: true } # a long fit diverges at higher rates

# Changes for the last fit, of the best trial's parameters on all training rows.
final:
  epochs: 40
  patience: 20
