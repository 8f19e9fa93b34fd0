# @package _global_
# The realistic experiment at a tiny size, to check that the machinery works. Its models are poor.
defaults: [realistic, _self_]

realistic: { calibration: 200 }
dynamics: { days: 260 }
scenarios: { train: 500, validation: 100, test: 200, shard_size: 250 }
search: { trials: 1 }
model:
  xgboost:
    params: { rounds: 10, learning_rate: 0.3 }
    final: { rounds: 30, learning_rate: 0.2 }
  selu:
    params: { layers: 3, epochs: 3, batch_size: 128 }
    final: { epochs: 10 }
tracking: { smoke: true }
