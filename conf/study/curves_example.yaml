# @package _global_
defaults: [curves, _self_]

inputs:
  cases: [examples/simulated_cases.csv]
region: Simland-A
until: null
backtest:
  origins: 2
