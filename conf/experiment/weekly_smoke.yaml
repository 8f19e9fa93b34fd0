# @package _global_
# The weekly experiment at a tiny size, to check that the machinery works. Its models are poor.
defaults: [weekly, _self_]

weekly: { origins: 10 }
scenarios: { train: 200, validation: 50, test: 50, shard_size: 100 }
search: { trials: 1 }
model:
  xgboost:
    params: { rounds: 5 }
    final: { rounds: 10, learning_rate: 0.3 }
  selu:
    params: { epochs: 2, batch_size: 128 }
    final: { epochs: 4 }
  nbeats:
    params: { epochs: 2, batch_size: 128 }
    final: { epochs: 4 }
tracking: { smoke: true }
