# @package model.selu
tuner: keras_tuner

# The first trial (the thesis's best net), and the value of whatever is not searched.
params:
  layers: 9
  units: 70
  learning_rate: 0.002
  batch_size: 512
  epochs: 12
  patience: 6

space:
  layers: { low: 3, high: 12 }
  units: { low: 10, high: 100, step: 5 }
  learning_rate: { low: 0.0005, high: 0.008, log: true }

# Changes for the last fit, of the best trial's parameters on all training rows.
final:
  epochs: 20
  patience: 20
