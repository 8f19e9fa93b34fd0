# @package _global_
defaults: [influenza, _self_]

inputs:
  counts: [examples/simulated_flu.csv]
  covariates: [examples/simulated_climate.csv]
region: null
backtest_years: [2018, 2018]
flu:
  outbreaks:
    horizons: [2]
    without_counts: false
    models: []
    gp: { inducing_points: 30, steps: 100 }
    xgboost: { n_estimators: 80, learning_rate: 0.1 }
  season: { draws: 10000 }
  drivers: { bootstraps: 100 }
