# @package _global_
defaults: [covid, _self_]

inputs:
  cases: [examples/simulated_cases.csv]
window: 10
thesis_scenarios: 200
