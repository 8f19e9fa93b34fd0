# @package _global_
# Every stage at a tiny size, to check that the machinery works. Its models are poor.
scenarios: { train: 3000, validation: 600, test: 600, shard_size: 1000 }
refine: { scenarios: 300, pilot: { rounds: 40 } }
search: { trials: 2 }
compare: { folds: 2, rows: 1000, svr_rows: 500, learning_curve: [] }
model:
  xgboost:
    params: { rounds: 20 }
    final: { rounds: 40 }
  selu:
    params: { layers: 3, epochs: 8, batch_size: 128 }
    space: { layers: { low: 3, high: 4 } }
    final: { epochs: 25 }
escape_classifier: { selu: { epochs: 10, batch_size: 128 } }
tracking: { smoke: true }
